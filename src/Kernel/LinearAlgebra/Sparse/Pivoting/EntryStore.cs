using System.Runtime.InteropServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Room for the entries of a factor whose size is not known in advance. It grows by chunks that double and never move, and
/// uses them again after <see cref="Clear"/>.
/// </summary>
/// <param name="pool">Owns the chunks.</param>
/// <param name="firstLength">The length of the first chunk. No one request may be for more.</param>
internal sealed class EntryStore(BufferPool pool, int firstLength)
{
    private const int LongestChunk = 1 << 26;

    private readonly PooledList<Buffer<Entry>> _chunks = new(pool);
    private Buffer<Entry> _free;
    private int _nextChunk;

    /// <summary>How many entries are in use.</summary>
    public long Count { get; private set; }

    public void Clear()
    {
        _free = default;
        _nextChunk = 0;
        Count = 0;
    }

    /// <summary>Takes room for so many entries, at the start of the buffer that it returns.</summary>
    public Buffer<Entry> Take(int count)
    {
        if (_free.Length < count)
        {
            if (_nextChunk == _chunks.Count)
            {
                int length = _nextChunk == 0 ? firstLength : (int)Math.Min(2L * _chunks[_nextChunk - 1].Length, LongestChunk);
                _chunks.Add(pool.RentUninitialized<Entry>(Math.Max(length, firstLength)));
            }

            _free = _chunks[_nextChunk++];
        }

        Buffer<Entry> taken = _free;
        _free = _free.From(count);
        Count += count;
        return taken;
    }

    [StructLayout(LayoutKind.Sequential, Pack = sizeof(int))]
    public readonly record struct Entry(double Value, int Index);
}
