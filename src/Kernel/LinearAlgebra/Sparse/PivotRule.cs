using System.Runtime.CompilerServices;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>Decides which pivots are replaced, and keeps the tally of one factorization.</summary>
internal sealed class PivotRule
{
    private double _least = double.PositiveInfinity;
    private double _largest;

    public int Replaced { get; private set; }

    public int Negative { get; private set; }

    /// <summary>Whether a pivot was not finite, or was zero or too near it to have an inverse.</summary>
    public bool HasFailed { get; private set; }

    public double Condition => _largest > 0 ? _largest / _least : 1;

    public void Reset()
    {
        _least = double.PositiveInfinity;
        _largest = 0;
        Replaced = 0;
        Negative = 0;
        HasFailed = false;
    }

    /// <summary>Whether <see cref="Accept"/> would change nothing, as for most pivots: the tally already covers it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsOrdinary(double pivot, double leastPivot) => pivot >= leastPivot && pivot >= _least && pivot <= _largest;

    /// <summary>Counts a pivot that is used as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Tally(double pivot)
    {
        if (pivot < 0)
            Negative++;
        HasFailed |= !double.IsNormal(pivot);
        _least = double.MinNative(_least, Math.Abs(pivot));
        _largest = double.MaxNative(_largest, Math.Abs(pivot));
    }

    /// <summary>The pivot to use in place of the one that elimination gave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Accept(double pivot, double leastPivot)
    {
        if (Math.Abs(pivot) < leastPivot)
        {
            pivot = leastPivot;
            Replaced++;
        }

        Tally(pivot);
        return pivot;
    }
}
