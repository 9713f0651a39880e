using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ViRealtime.Memory;

namespace ViRealtime.Traffic.Flows;

/// <summary>For each link, one bit for each origin that has flow on it: a byte for a batch, and a cache line for a word of 64 batches.</summary>
internal sealed class LinkUsers
{
    private readonly Buffer<Word> _words;
    private readonly int _links;

    public LinkUsers(BufferPool pool, int links, int batches)
    {
        (Words, _links) = ((batches + 63) / 64, links);
        _words = pool.Rent<Word>(checked(links * Words));
    }

    public int Words { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int link, int batch, uint lanes) => MemoryMarshal.AsBytes(_words.Slice(((batch >> 6) * _links) + link, 1))[batch & 63] = (byte)lanes;

    /// <summary>Which of the 64 batches of one word have an origin with flow on every one of the links.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong OfAll(ReadOnlySpan<int> links, int word)
    {
        Buffer<Word> words = _words;
        Vector256<byte> lower = Vector256<byte>.AllBitsSet, upper = lower;
        int first = word * _links;
        foreach (int link in links)
        {
            lower &= words[first + link].Lower;
            upper &= words[first + link].Upper;
        }

        return ~(Vector256.Equals(lower, default).ExtractMostSignificantBits() | ((ulong)Vector256.Equals(upper, default).ExtractMostSignificantBits() << 32));
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly struct Word
    {
        public readonly Vector256<byte> Lower;
        public readonly Vector256<byte> Upper;
    }
}
