using System.Numerics;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;

namespace ViRealtime.Methods;

/// <summary>
/// Holds at its bound each coordinate of an affine problem whose offset dwarfs the others', such as a forbidding cost or the
/// limit of a row that is not meant to bind. Left in, it would set the scale of the interior point's start, and its rounding that
/// of the end. If F comes to point inside at one of them, the run starts again without holding those.
/// </summary>
internal sealed class Screening(Problem problem, NewtonSystem system, Limits limits)
{
    // Offsets are held from the first that is at least 2²⁰, and 2¹⁰ times all smaller ones of its kind.
    private const int LeastExponent = 20;
    private const int GapExponents = 10;

    // The exponents are the bits of one word. Those from this one on, about 1e19, count as the same.
    private const int MostExponent = 63;

    private readonly Buffer<int> _held = problem.Pool.RentUninitialized<int>(problem.IsAffine ? problem.Size : 0);
    private int _heldCount;

    // The greatest exponent at which holding has been wrong.
    private int _refuted;

    private ReadOnlySpan<double> Offset => (problem.Operator as AffineOperator)?.Offset;

    public void Rewind() => _refuted = 0;

    /// <summary>Narrows the limits, which have just been read.</summary>
    public void Hold()
    {
        _heldCount = 0;
        ReadOnlySpan<double> offset = Offset;
        if (Vectors.Largest(offset) < 1 << LeastExponent)
            return;
        int primalCut = FindCut(isDual: false), dualCut = FindCut(isDual: true);
        for (int i = 0; i < offset.Length; i++)
        {
            if (ExponentOf(offset[i]) < (system.IsDual[i] > 0 ? dualCut : primalCut) || !CanHold(i))
                continue;
            limits.Hold(i, offset[i] > 0 ? ActiveSet.Lower : ActiveSet.Upper);
            _held[_heldCount] = i;
            _heldCount++;
        }
    }

    /// <summary>Whether F points inside at a coordinate that is held. Offsets of that size are then held no more.</summary>
    public bool IsRefuted()
    {
        foreach (int i in _held.Slice(0, _heldCount))
        {
            if (limits.Sides[i] * problem.F[i] < 0)
            {
                _refuted = ExponentOf(Offset[i]);
                return true;
            }
        }

        return false;
    }

    private static int ExponentOf(double value) => Math.Clamp(Math.ILogB(value), 0, MostExponent);

    private bool CanHold(int i) => !limits.IsFixed(i) && double.IsFinite(Offset[i] > 0 ? limits.Lower[i] : limits.Upper[i]);

    // The least exponent to hold among one kind of coordinates. It lies above every offset that has no bound to press on.
    private int FindCut(bool isDual)
    {
        ReadOnlySpan<double> offset = Offset;
        ulong exponents = 0;
        int floor = _refuted;
        for (int i = 0; i < offset.Length; i++)
        {
            if (system.IsDual[i] > 0 != isDual || limits.IsFixed(i))
                continue;
            exponents |= 1UL << ExponentOf(offset[i]);
            if (!CanHold(i))
                floor = Math.Max(floor, ExponentOf(offset[i]));
        }

        for (int below = 0; exponents != 0; exponents &= exponents - 1)
        {
            int exponent = BitOperations.TrailingZeroCount(exponents);
            if (exponent > floor && exponent >= Math.Max(LeastExponent, below + GapExponents))
                return exponent;
            below = exponent;
        }

        return int.MaxValue;
    }
}
