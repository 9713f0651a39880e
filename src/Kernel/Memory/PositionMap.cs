using System.Runtime.CompilerServices;

namespace ViRealtime.Memory;

/// <summary>Marks small whole-number keys with positions, and forgets them all in constant time.</summary>
internal struct PositionMap(BufferPool pool, int keys)
{
    private readonly Buffer<Entry> _entries = pool.Rent<Entry>(keys);
    private int _generation = 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool Contains(int key) => _entries[key].Generation == _generation;

    /// <summary>The key's position, or -1 if it has none.</summary>
    public readonly int this[int key]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Contains(key) ? _entries[key].Position : -1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => _entries[key] = new Entry(_generation, value);
    }

    public void Clear()
    {
        if (_generation == int.MaxValue)
        {
            _entries.Span.Clear();
            _generation = 0;
        }

        _generation++;
    }

    private readonly record struct Entry(int Generation, int Position);
}
