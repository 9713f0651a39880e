using ViRealtime.LinearAlgebra;

namespace ViRealtime.Markets;

/// <summary>Finds why a market has no equilibrium. It names an obstacle only if the data confirms it.</summary>
internal sealed class Diagnosis(MarketData data)
{
    // Combined weights under this fraction of the dominant limit's count as zero. More finds conflicts from smaller shadow
    // prices, but may overlook a unit that really could meet the limits.
    private const double NegligibleWeight = 1e-7;

    // A cap that is missed by no more than this fraction is missed only by rounding.
    private const double Rounding = 1e-12;

    private readonly MarketLayout _layout = data.Layout;
    private readonly double[] _combinedWeights = new double[data.Layout.Limits > 1 ? data.Layout.Width : 0];
    private readonly bool[] _canSend = new bool[data.Layout.Zones];

    /// <summary>The obstacles that show without solving.</summary>
    public Obstacle? FromData()
    {
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            if (CannotBeMet(data.Weights(limit), data.Cap(limit)))
                return new Obstacle(ObstacleKind.LimitBelowMustRun, limit);
        }

        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (_layout.Curves[zone] == Curve.Isoelastic && InIsoelasticZone(zone) is { } kind)
                return new Obstacle(kind, zone);
        }

        return _layout.Limits == 0 ? FindUnbounded() : null;
    }

    /// <summary>
    /// Looks for a Farkas certificate that the limits conflict. If they do, their shadow prices grow without bound, and the sum
    /// of the limits, each multiplied by its shadow price, is a single limit that no outputs can meet.
    /// </summary>
    public Obstacle? FromShadowPrices(ReadOnlySpan<double> x)
    {
        if (_layout.Limits < 2)
            return null;
        Array.Clear(_combinedWeights);
        ReadOnlySpan<double> prices = x.Slice(_layout.FirstLimit, _layout.Limits);
        double cap = 0, highest = Vectors.Largest(prices);
        if (!(highest > 0) || !prices.Contains(highest))
            return null;
        for (int limit = 0; limit < prices.Length; limit++)
        {
            Vectors.AddScaled(_combinedWeights, prices[limit] / highest, data.Weights(limit), _combinedWeights);
            cap += prices[limit] / highest * data.Cap(limit);
        }

        // Where the conflicting limits' weights cancel, the other limits' finite shadow prices leave a small remainder.
        int dominant = prices.IndexOf(highest);
        double negligible = NegligibleWeight * Vectors.Largest(data.Weights(dominant));
        foreach (ref double weight in _combinedWeights.AsSpan())
            weight = Math.Abs(weight) < negligible ? 0 : weight;
        return CannotBeMet(_combinedWeights, cap) ? new Obstacle(ObstacleKind.ConflictingLimits, dominant) : null;
    }

    // Whether the least Σ weight · output over the bounds is above a cap.
    private bool CannotBeMet(ReadOnlySpan<double> weights, double cap)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        double least = 0;
        for (int unit = 0; unit < _layout.Units; unit++)
            least += weights[unit] == 0 ? 0 : weights[unit] * (weights[unit] > 0 ? lower[unit] : upper[unit]);
        return least > cap + (Rounding * Math.Abs(cap));
    }

    // Looks at the zone together with all that can send to it.
    //
    // With no contracts, a firm that produces has the Lerner index (p − c)/p = conduct · market share / elasticity. If its
    // marginal cost c is positive the index is under 1, so its share is under elasticity / conduct. If these ceilings do not
    // add up to more than 1, no outputs are an equilibrium.
    private ObstacleKind? InIsoelasticZone(int zone)
    {
        MarkSenders(zone);
        for (int other = 0; other < _layout.Zones; other++)
        {
            // A zone with linear demand can export any amount, by consuming less than nothing.
            if (other != zone && _canSend[other] && _layout.Curves[other] != Curve.Isoelastic)
                return null;
        }

        double elasticity = data.Demand(zone).Elasticity, totalCapacity = 0, shareCeilings = 0;
        bool hasExemptSupply = false;
        for (int index = 0; index < _layout.Groups.Length; index++)
        {
            Group group = _layout.Groups[index];
            if (!_canSend[group.Zone])
                continue;
            double capacity = 0;
            for (int unit = group.Start; unit < group.End; unit++)
            {
                capacity += Math.Max(0, data.Upper[unit]);
                hasExemptSupply |= IsExemptFromCeiling(unit, elasticity);
            }

            totalCapacity += capacity;
            if (capacity > 0)
            {
                shareCeilings += elasticity / data.Conduct(group.Firm);
                hasExemptSupply |= group.Zone != zone || data.Contract(index) > 0;
            }
        }

        if (totalCapacity == 0)
            return ObstacleKind.NoSupply;
        return shareCeilings <= 1 && !hasExemptSupply ? ObstacleKind.MarketPower : null;
    }

    // The ceiling on a firm's share says nothing of a unit that must run, can buy, or may produce at no cost.
    private bool IsExemptFromCeiling(int unit, double elasticity)
    {
        bool isCostless = data.Cost[unit] < 0 || (data.Cost[unit] == 0 && elasticity >= 1) || IsSubsidized(unit);
        return data.Lower[unit] != 0 || (data.Upper[unit] > 0 && isCostless);
    }

    // Finds a unit with no capacity limit and a flat cost, whose marginal revenue stays above that cost at any output.
    private Obstacle? FindUnbounded()
    {
        foreach (Group group in _layout.Groups)
        {
            (double intercept, double slope, _) = data.Demand(group.Zone);
            bool isPriceFixed = _layout.Curves[group.Zone] == Curve.Linear && slope == 0;
            bool isRevenuePositive = _layout.Curves[group.Zone] == Curve.Isoelastic && data.Conduct(group.Firm) == 0;
            if (!isPriceFixed && !isRevenuePositive)
                continue;
            for (int unit = group.Start; unit < group.End; unit++)
            {
                bool alwaysGains = isPriceFixed ? data.Cost[unit] < intercept : data.Cost[unit] <= 0;
                if (alwaysGains && double.IsInfinity(data.Upper[unit]) && data.CostSlope[unit] == 0)
                    return new Obstacle(ObstacleKind.UnboundedOutput, _layout.UnitAt[unit]);
            }
        }

        return null;
    }

    // A negative weight turns a limit's shadow price into a payment to the unit.
    private bool IsSubsidized(int unit)
    {
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            if (data.Weights(limit)[unit] < 0)
                return true;
        }

        return false;
    }

    // Marks the zone, and every zone from which a chain of lines can carry flow to it.
    private void MarkSenders(int zone)
    {
        Array.Clear(_canSend);
        _canSend[zone] = true;
        bool hasGrown = true;
        while (hasGrown)
        {
            hasGrown = false;
            for (int line = 0; line < _layout.Lines; line++)
            {
                (int from, int to) = _layout.Ends[line];
                if (_canSend[from] == _canSend[to])
                    continue;
                bool canFlowToMarked = _canSend[to] ? data.Upper[_layout.Units + line] > 0 : data.Lower[_layout.Units + line] < 0;
                if (canFlowToMarked)
                {
                    _canSend[from] = true;
                    _canSend[to] = true;
                    hasGrown = true;
                }
            }
        }
    }
}
