using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.Traffic.Flows;

/// <summary>For each link, one bit for each batch that has flow on it.</summary>
internal sealed class LinkUsers
{
    private readonly Buffer<ulong> _bits;

    public LinkUsers(BufferPool pool, int links, int batches)
    {
        Words = (batches + 63) / 64;
        _bits = pool.Rent<ulong>(links * Words);
    }

    public int Words { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Toggle(int link, int batch) => _bits[(link * Words) + (batch >> 6)] ^= 1UL << batch;

    /// <summary>Which of the 64 batches of one word have flow on every one of the links.</summary>
    public ulong OfAll(ReadOnlySpan<int> links, int word)
    {
        ulong users = ulong.MaxValue;
        foreach (int link in links)
            users &= _bits[(link * Words) + word];
        return users;
    }
}
