using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// The moves of the prices within which no far unit of a <see cref="WorkingSet"/> pivots: any fraction of a predicted move, plus
/// a deviation that changes no unit's margin by more than a window. Each vector is a <see cref="SchurSystem.PriceSteps"/>.
/// </summary>
internal sealed class Corridor(BufferPool pool, MarketLayout layout, SchurSystem system)
{
    private readonly Buffer<double> _predicted = pool.Rent<double>(layout.Zones + layout.Limits);
    private readonly Buffer<double> _deviation = pool.Rent<double>(layout.Zones + layout.Limits);
    private double _predictedSquare;

    /// <summary>How far the prices have moved since the start.</summary>
    public Buffer<double> Moved { get; } = pool.Rent<double>(layout.Zones + layout.Limits);

    /// <summary>Starts at the present prices, and predicts that they go so far along the direction just solved for.</summary>
    public void Start(double reach)
    {
        Moved.Span.Clear();
        Vectors.Scale(system.PriceSteps, reach, _predicted);
        _predictedSquare = Vectors.Square(_predicted);
    }

    /// <summary>The longest piece along the direction just solved for that stays inside.</summary>
    /// <param name="window">The most that the deviation may change a margin.</param>
    /// <param name="limits">The free shadow prices, among the unknowns.</param>
    public double Longest(double window, ReadOnlySpan<int> limits)
    {
        (double fraction, double deviation) = Split(Moved, limits);
        (double fractionRate, double deviationRate) = Split(system.PriceSteps, limits);
        double toSide = (window - deviation) / deviationRate;
        double fractionLeft = fractionRate > 0 ? 1 - fraction : fraction;
        return fractionRate == 0 ? toSide : Math.Min(toSide, fractionLeft / Math.Abs(fractionRate));
    }

    // Projects a move on the prediction, and bounds how far the rest changes any unit's margin.
    private (double Fraction, double Deviation) Split(ReadOnlySpan<double> move, ReadOnlySpan<int> limits)
    {
        double fraction = _predictedSquare > 0 ? Vectors.Dot(move, _predicted) / _predictedSquare : 0;
        Vectors.AddScaled(move, -fraction, _predicted, _deviation);
        double deviation = Vectors.Largest(_deviation.Slice(0, layout.Zones));
        for (int k = 0; k < limits.Length; k++)
            deviation += system.LargestWeight(limits[k] - layout.FirstLimit) * Math.Abs(_deviation[layout.Zones + k]);
        return (fraction, deviation);
    }
}
