using ViRealtime.LinearAlgebra;

namespace ViRealtime.Markets;

/// <summary>Finds why a market has no equilibrium. It names an obstacle only if the data confirms it.</summary>
internal sealed class Diagnosis(MarketData data, ZoneGraph graph)
{
    // Combined weights under this fraction of the dominant limit's count as zero. More finds conflicts from smaller shadow
    // prices, but may overlook a unit that really could meet the limits.
    private const double NegligibleWeight = 1e-7;

    // A cap that is missed by no more than this fraction is missed only by rounding.
    private const double Rounding = 1e-12;

    // Once prices have diverged, those that stay finite are taken to be under this fraction of the highest.
    private const double FinitePart = 1e-4;

    // A bound that is larger than this was written to mean none.
    private const double NoBound = 1e9;

    private readonly MarketLayout _layout = data.Layout;
    private readonly double[] _combinedWeights = new double[data.Layout.Limits > 0 ? data.Layout.Width : 0];
    private readonly Deliveries _deliveries = new(data, graph);
    private readonly ZoneSearch _senders = new(data.Layout.Zones);

    /// <summary>The obstacles that show without solving.</summary>
    public Obstacle? FromData()
    {
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            if (CannotBeMet(data.Weights(limit), data.Cap(limit)))
                return new Obstacle(ObstacleKind.LimitBelowMustRun, limit);
        }

        if (_deliveries.FindObstacle() is { } undeliverable)
            return undeliverable;
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (_layout.Curves[zone] == Curve.Isoelastic && AlwaysWithholds(zone) && !CanImport(zone))
                return new Obstacle(ObstacleKind.MarketPower, zone);
        }

        return _layout.Limits == 0 ? FindUnbounded() : null;
    }

    /// <summary>
    /// Looks for a Farkas certificate that the limits conflict, with each other or with what must be bought or carried. If they
    /// do, their shadow prices grow without bound, and in the second case so do some zones' prices. The sum of the limits and
    /// of the zones' D ≥ 0, each multiplied by its price, is then a single limit that no outputs and flows can meet.
    /// </summary>
    public Obstacle? FromShadowPrices(Conditions conditions)
    {
        ReadOnlySpan<double> prices = conditions.X.Slice(_layout.FirstLimit, _layout.Limits);
        double cap = 0, highest = Vectors.Largest(prices);
        if (!(highest > 0) || !prices.Contains(highest))
            return null;
        Array.Clear(_combinedWeights);
        for (int limit = 0; limit < prices.Length; limit++)
        {
            double multiplier = Math.Max(0, prices[limit] / highest);
            Vectors.AddScaled(_combinedWeights, multiplier, data.Weights(limit), _combinedWeights);
            cap += multiplier * data.Cap(limit);
        }

        // Where the large terms cancel, the finite prices leave a small remainder.
        int dominant = prices.IndexOf(highest);
        double negligible = NegligibleWeight * Vectors.Largest(data.Weights(dominant));
        if (CannotBeMet(_combinedWeights, cap, negligible))
            return new Obstacle(ObstacleKind.ConflictingLimits, dominant);

        // The zones' prices are tried in part, which leaves out their finite remainders, and then in full.
        double highestPrice = 0;
        foreach (ref ZoneState zone in conditions.Zones.Span)
            highestPrice = Math.Max(highestPrice, zone.Price);
        double remainder = FinitePart * highestPrice;
        for (int zone = 0; zone < _layout.Zones; zone++)
            SubtractConsumption(zone, Math.Max(0, conditions.Zones[zone].Price - remainder) / highest);
        if (CannotBeMet(_combinedWeights, cap, negligible))
            return new Obstacle(ObstacleKind.LimitAgainstLoad, dominant);
        for (int zone = 0; zone < _layout.Zones; zone++)
            SubtractConsumption(zone, Math.Max(0, Math.Min(conditions.Zones[zone].Price, remainder)) / highest);
        return CannotBeMet(_combinedWeights, cap, negligible) ? new Obstacle(ObstacleKind.LimitAgainstLoad, dominant) : null;
    }

    private void SubtractConsumption(int zone, double multiplier)
    {
        (int start, int end) = graph.UnitsIn(zone);
        for (int unit = start; unit < end; unit++)
            _combinedWeights[unit] -= multiplier;
        foreach (int line in graph.LinesAt(zone))
            _combinedWeights[_layout.Units + line] -= graph.Enters(line, zone) ? multiplier : -multiplier;
    }

    // Whether the least weighted sum of the outputs and flows, over their bounds, is above a cap. A negligible weight on a
    // missing bound counts as zero.
    private bool CannotBeMet(ReadOnlySpan<double> weights, double cap, double negligible = 0)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        double least = 0, size = Math.Abs(cap);
        for (int i = 0; i < _layout.FirstLimit; i++)
        {
            double bound = weights[i] > 0 ? lower[i] : upper[i];
            if (Math.Abs(weights[i]) <= negligible && Math.Abs(bound) > NoBound)
                continue;
            least += weights[i] * bound;
            size += Math.Abs(weights[i] * bound);
        }

        return least > cap + (Rounding * size);
    }

    // With no contracts, a firm that produces has the Lerner index (p − c)/p = conduct · market share / elasticity. If its
    // marginal cost c is positive the index is under 1, so its share is under elasticity / conduct. If these ceilings do not
    // add up to more than 1, no outputs are an equilibrium without imports.
    private bool AlwaysWithholds(int zone)
    {
        double elasticity = data.Demand(zone).Elasticity, shareCeilings = 0;
        (int start, int end) = graph.UnitsIn(zone);
        for (int unit = start, counted = -1; unit < end; unit++)
        {
            int group = _layout.GroupOf[unit];
            bool canProduce = data.Upper[unit] > 0;
            if (IsExemptFromCeiling(unit, elasticity) || (canProduce && data.Contract(group) > 0))
                return false;
            if (!canProduce || group == counted)
                continue;
            shareCeilings += elasticity / data.Conduct(_layout.Groups[group].Firm);
            counted = group;
        }

        return shareCeilings is > 0 and <= 1;
    }

    // Whether a chain of lines can carry flow to the zone from a unit in another.
    private bool CanImport(int importer)
    {
        _senders.StartAt(importer);
        while (_senders.TryNext(out int zone))
        {
            foreach (int line in graph.LinesAt(zone))
            {
                int unknown = _layout.Units + line, sender = graph.Across(line, zone);
                bool canEnter = graph.Enters(line, zone) ? data.Upper[unknown] > 0 : data.Lower[unknown] < 0;
                if (canEnter && _senders.TryAdd(sender) && CanProduce(sender))
                    return true;
            }
        }

        return false;
    }

    private bool CanProduce(int zone)
    {
        (int start, int end) = graph.UnitsIn(zone);
        for (int unit = start; unit < end; unit++)
        {
            if (data.Upper[unit] > 0)
                return true;
        }

        return false;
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
}
