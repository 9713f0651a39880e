using System.Numerics.Tensors;
using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// The factors on the pairs' trips. The logarithm of each is a sum of four independent Gaussian terms: one for all trips, one for
/// its origin, one for its destination, and its own. The classes share the first three.
/// </summary>
/// <remarks>
/// With a free term for each pair alone, as in the textbook estimator, a count corrects only the pairs that pass it. That fits
/// every counted link, and does little for the others. The shared terms carry what a count shows to roads that have none.
/// </remarks>
internal sealed class DemandCorrection(
    BufferPool pool, ClassTraffic[] classes, int zoneCount, AssignmentMatrix matrix, FlowRescaler rescaler) : ICorrection
{
    // The terms' standard deviations: round figures for how wrong a planning model's trip table is.
    private const double OverallSpread = 0.2;
    private const double ZoneSpread = 0.2;
    private const double PairSpread = 0.3;

    // Flows are linear in the trips, and not in their logarithms, so a long step would overshoot.
    private const double LongestStep = 1;

    // These have a value for each of the matrix's pairs.
    private readonly PooledList<double> _logFactors = new(pool);
    private readonly PooledList<double> _estimate = new(pool);

    private readonly PooledList<(double Leaving, double Arriving)> _byZone = new(pool);

    /// <summary>The multiple of the usual spreads.</summary>
    public double Spread { get; set; } = 1;

    /// <summary>Linearizes the counted flows at the present route shares.</summary>
    public void Linearize(CountSample counts)
    {
        matrix.Build(counts.Links);
        _estimate.Reset(matrix.Pairs.Length);
        _logFactors.Clear();
        foreach (ClassTraffic traffic in classes)
        {
            foreach (OriginBatch batch in traffic.Origins.Batches)
            {
                foreach (OriginDemand origin in batch.Origins)
                    ListFactors(origin);
            }
        }

        TensorPrimitives.Log<double>(_logFactors.Span, _logFactors.Span);
    }

    public void AddPresentEffect(Span<double> byCount) => matrix.MultiplyAdd(_logFactors.Span, byCount);

    public void AddEffect(ReadOnlySpan<double> multipliers, Span<double> byCount)
    {
        Estimate(multipliers);
        matrix.MultiplyAdd(_estimate.Span, byCount);
    }

    public void Step(ReadOnlySpan<double> multipliers, double share)
    {
        Estimate(multipliers);
        Span<double> factors = _logFactors.Span;
        ReadOnlySpan<double> estimate = _estimate.Span;
        for (int pair = 0; pair < factors.Length; pair++)
            factors[pair] += double.ClampNative(share * (estimate[pair] - factors[pair]), -LongestStep, LongestStep);
        TensorPrimitives.Exp<double>(factors, factors);

        foreach (ClassTraffic traffic in classes)
        {
            foreach (OriginBatch batch in traffic.Origins.Batches)
            {
                foreach (OriginDemand origin in batch.Origins)
                    factors = TakeFactors(origin, factors);
            }

            rescaler.Run(traffic.Origins);
        }
    }

    // Gives an origin's pairs the first of some factors, and returns the rest.
    private static Span<double> TakeFactors(OriginDemand origin, Span<double> factors)
    {
        Span<Destination> destinations = origin.Destinations.Span;

        // Single precision is ample, and lets a copy of half the size be exact.
        for (int i = 0; i < destinations.Length; i++)
            destinations[i].Correction = (float)factors[i];
        return factors[destinations.Length..];
    }

    private void ListFactors(OriginDemand origin)
    {
        foreach (ref readonly Destination destination in origin.Destinations.Span)
            _logFactors.Add(destination.Correction);
    }

    // The logarithms of the factors that some multipliers stand for: Σ·Aᵀ·λ, where Σ is the prior's covariance. A shared term is
    // its variance times the sum of Aᵀ·λ over the pairs that share it.
    private void Estimate(ReadOnlySpan<double> multipliers)
    {
        Span<double> byPair = _estimate.Span;
        matrix.MultiplyTransposed(multipliers, byPair);
        double overall = Variance(OverallSpread) * SumByZone(byPair);
        double zoneVariance = Variance(ZoneSpread);
        double pairVariance = Variance(PairSpread);
        ReadOnlySpan<RouteEnd> pairs = matrix.Pairs;
        ReadOnlySpan<(double Leaving, double Arriving)> byZone = _byZone.Span;
        int pair = 0;
        foreach ((int zone, int end) in matrix.Origins)
        {
            double ofOrigin = overall + (zoneVariance * byZone[zone].Leaving);
            for (; pair < end; pair++)
                byPair[pair] = ofOrigin + (zoneVariance * byZone[pairs[pair].Zone].Arriving) + (pairVariance * byPair[pair]);
        }
    }

    // Adds up the pairs' values for each origin and each destination, and returns their total.
    private double SumByZone(ReadOnlySpan<double> byPair)
    {
        _byZone.Reset(zoneCount);
        Span<(double Leaving, double Arriving)> byZone = _byZone.Span;
        ReadOnlySpan<RouteEnd> pairs = matrix.Pairs;
        double total = 0;
        int pair = 0;
        foreach ((int zone, int end) in matrix.Origins)
        {
            double leaving = 0;
            for (; pair < end; pair++)
            {
                leaving += byPair[pair];
                byZone[pairs[pair].Zone].Arriving += byPair[pair];
            }

            byZone[zone].Leaving += leaving;
            total += leaving;
        }

        return total;
    }

    private double Variance(double usualSpread) => Spread * usualSpread * Spread * usualSpread;
}
