using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace ViRealtime.Memory;

/// <summary>A list in pooled memory, for sizes that are not known at create. It grows in rare steps and never shrinks.</summary>
internal sealed class PooledList<T>(BufferPool pool)
    where T : unmanaged
{
    private Buffer<T> _items;

    public int Count { get; private set; }

    /// <summary>The items; valid until the list next grows.</summary>
    public Span<T> Span => _items.Slice(0, Count);

    /// <summary>The same, for a loop that indexes them.</summary>
    public Buffer<T> Items => _items.First(Count);

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert(index < Count, "Index past the end of the list.");
            return ref _items[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Slice(int offset, int count) => _items.Slice(offset, count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in T item)
    {
        if (Count == _items.Length)
            Reserve(Count + 1);
        _items[Count++] = item;
    }

    public void AddRange(ReadOnlySpan<T> items)
    {
        Reserve(Count + items.Length);
        items.CopyTo(_items.Slice(Count, items.Length));
        Count += items.Length;
    }

    public void Insert(int index, in T item)
    {
        Add(item);
        Span[index..^1].CopyTo(Span[(index + 1)..]);
        _items[index] = item;
    }

    public void Truncate(int count)
    {
        Debug.Assert((uint)count <= (uint)Count, "A list cannot be truncated to a greater length.");
        Count = count;
    }

    public void Clear() => Count = 0;

    /// <summary>Makes it a list of so many zeros.</summary>
    public void Reset(int count)
    {
        Reserve(count);
        Count = count;
        Span.Clear();
    }

    public void Reserve(int capacity)
    {
        if (capacity <= _items.Length)
            return;
        int length = BufferPool.RoundUp<T>(Math.Max(capacity, Count + (Count / 2)));
        Buffer<T> larger = pool.RentUninitialized<T>(length);
        Span.CopyTo(larger);
        pool.Return(ref _items);
        _items = larger;
    }
}
