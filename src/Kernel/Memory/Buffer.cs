using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace ViRealtime.Memory;

/// <summary>
/// A view of memory that a <see cref="BufferPool"/> owns. It is valid until it is returned or the pool is disposed.
/// Indices are checked in debug builds only.
/// </summary>
internal readonly unsafe struct Buffer<T>(T* start, int length)
    where T : unmanaged
{
    public int Length => length;

    public nint Address => (nint)start;

    public Span<T> Span => new(start, length);

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((uint)index < (uint)length, "Index outside the buffer.");
            return ref start[(uint)index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Slice(int offset, int count)
    {
        Debug.Assert(offset >= 0 && count >= 0 && offset + count <= length, "Slice outside the buffer.");
        return new Span<T>(start + (uint)offset, count);
    }

    /// <summary>A view of its items from an offset on. It can't be returned to the pool.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<T> From(int offset)
    {
        Debug.Assert((uint)offset <= (uint)length, "Offset outside the buffer.");
        return new Buffer<T>(start + (uint)offset, length - offset);
    }

    /// <summary>A view of its first items. It can't be returned to the pool.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<T> First(int count)
    {
        Debug.Assert((uint)count <= (uint)length, "Count outside the buffer.");
        return new Buffer<T>(start, count);
    }

    public static implicit operator Span<T>(Buffer<T> buffer) => buffer.Span;

    public static implicit operator ReadOnlySpan<T>(Buffer<T> buffer) => buffer.Span;
}
