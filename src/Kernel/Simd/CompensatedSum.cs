using System.Runtime.CompilerServices;

namespace ViRealtime.Simd;

/// <summary>Kahan's summation in each lane. A relative gap of 1e-13 is the difference of two such sums.</summary>
internal struct CompensatedSum
{
    private Lanes _sum;
    private Lanes _lost;

    public readonly double Total => _sum.Sum() - _lost.Sum();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Lanes terms)
    {
        Lanes corrected = terms - _lost;
        Lanes next = _sum + corrected;
        _lost = next - _sum - corrected;
        _sum = next;
    }
}
