using System.Runtime.CompilerServices;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// How far an interior-point step goes. In a program's optimality conditions, the variables and the constraints' slacks may go
/// another length than all the multipliers. In any other problem the two lengths are the same.
/// </summary>
internal readonly record struct StepLengths(double Primal, double Dual)
{
    public double Shorter => Math.Min(Primal, Dual);

    public double Longer => Math.Max(Primal, Dual);

    /// <summary>The shorter length for both.</summary>
    public StepLengths Common => new(Shorter, Shorter);

    /// <summary>A fraction of each length, and at most a whole step.</summary>
    public StepLengths Inside(double fraction) => new(Math.Min(1, fraction * Primal), Math.Min(1, fraction * Dual));

    /// <summary>The lengths for coordinates and their slacks, given 1 for each dual coordinate and 0 for the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes OfPoint(Lanes isDual) => Lanes.Select(Lanes.GreaterThan(isDual, default), new Lanes(Dual), new Lanes(Primal));

    /// <summary>The lengths for their bounds' multipliers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes OfMultiplier(Lanes isDual) =>
        Lanes.Select(Lanes.GreaterThan(isDual, default), new Lanes(Primal), new Lanes(Dual));
}
