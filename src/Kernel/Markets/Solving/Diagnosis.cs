using ViRealtime.LinearAlgebra;

namespace ViRealtime.Markets;

/// <summary>Finds why a market has no equilibrium. It names an obstacle only if the data confirms it.</summary>
internal sealed class Diagnosis(MarketData data)
{
    private readonly MarketLayout _layout = data.Layout;
    private readonly double[] _combined = new double[data.Layout.Limits > 1 ? data.Layout.Width : 0];
    private readonly bool[] _reaches = new bool[data.Layout.Zones];

    /// <summary>The obstacles that show without solving.</summary>
    public Obstacle? FromData()
    {
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            if (Exceeds(data.Weights(limit), data.Cap(limit)))
                return new Obstacle(ObstacleKind.LimitBelowMustRun, limit);
        }

        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (_layout.Curves[zone] == Curve.Isoelastic && InZone(zone) is { } kind)
                return new Obstacle(kind, zone);
        }

        return _layout.Limits == 0 ? FindUnbounded() : null;
    }

    /// <summary>Whether shadow prices that have run away weigh the limits into one that cannot be met (Farkas's lemma).</summary>
    public Obstacle? FromShadowPrices(ReadOnlySpan<double> x)
    {
        if (_layout.Limits < 2)
            return null;
        Array.Clear(_combined);
        ReadOnlySpan<double> prices = x.Slice(_layout.FirstLimit, _layout.Limits);
        double cap = 0, highest = Vectors.Largest(prices);
        if (!(highest > 0) || !prices.Contains(highest))
            return null;
        for (int limit = 0; limit < prices.Length; limit++)
        {
            Vectors.AddScaled(_combined, prices[limit] / highest, data.Weights(limit), _combined);
            cap += prices[limit] / highest * data.Cap(limit);
        }

        // Weights that cancel leave a trace of the finite prices behind.
        double trace = 1e-7 * Vectors.Largest(data.Weights(prices.IndexOf(highest)));
        foreach (ref double weight in _combined.AsSpan())
            weight = Math.Abs(weight) < trace ? 0 : weight;
        return Exceeds(_combined, cap) ? new Obstacle(ObstacleKind.ConflictingLimits, prices.IndexOf(highest)) : null;
    }

    // Whether the least Σ weight · output over the bounds is above a cap.
    private bool Exceeds(ReadOnlySpan<double> weights, double cap)
    {
        Span<double> lower = data.Lower, upper = data.Upper;
        double least = 0;
        for (int unit = 0; unit < _layout.Units; unit++)
            least += weights[unit] == 0 ? 0 : weights[unit] * (weights[unit] > 0 ? lower[unit] : upper[unit]);
        return least > cap + (1e-12 * Math.Abs(cap));
    }

    // Looks at the zone together with all that can send to it.
    private ObstacleKind? InZone(int zone)
    {
        MarkSenders(zone);
        double elasticity = data.Demand(zone).Elasticity, most = 0, shares = 0;
        bool canImport = false, isSustained = false;
        for (int other = 0; other < _layout.Zones; other++)
            canImport |= other != zone && _reaches[other] && _layout.Curves[other] != Curve.Isoelastic;
        for (int index = 0; index < _layout.Groups.Length; index++)
        {
            Group group = _layout.Groups[index];
            double capacity = 0;
            for (int unit = group.Start; unit < group.End && _reaches[group.Zone]; unit++)
            {
                capacity += Math.Max(0, data.Upper[unit]);
                bool isFree = data.Cost[unit] < 0 || (data.Cost[unit] == 0 && elasticity >= 1) || IsSubsidized(unit);
                isSustained |= data.Lower[unit] != 0 || (data.Upper[unit] > 0 && isFree);
            }

            // A firm with a positive cost holds less than elasticity / conduct of its zone, and the shares must reach 1.
            most += capacity;
            shares += capacity > 0 ? elasticity / data.Conduct(group.Firm) : 0;
            isSustained |= capacity > 0 && (group.Zone != zone || data.Contract(index) > 0);
        }

        return canImport ? null : most == 0 ? ObstacleKind.NoSupply : shares <= 1 && !isSustained ? ObstacleKind.MarketPower : null;
    }

    private Obstacle? FindUnbounded()
    {
        foreach (Group group in _layout.Groups)
        {
            (double intercept, double slope, _) = data.Demand(group.Zone);
            bool isFlat = _layout.Curves[group.Zone] == Curve.Linear && slope == 0;
            bool staysPositive = _layout.Curves[group.Zone] == Curve.Isoelastic && data.Conduct(group.Firm) == 0;
            for (int unit = group.Start; unit < group.End && (isFlat || staysPositive); unit++)
            {
                if (double.IsInfinity(data.Upper[unit]) && data.CostSlope[unit] == 0 && (isFlat ? data.Cost[unit] < intercept : data.Cost[unit] <= 0))
                    return new Obstacle(ObstacleKind.UnboundedOutput, _layout.UnitAt[unit]);
            }
        }

        return null;
    }

    private bool IsSubsidized(int unit)
    {
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            if (data.Weights(limit)[unit] < 0)
                return true;
        }

        return false;
    }

    private void MarkSenders(int zone)
    {
        Array.Clear(_reaches);
        for (bool grew = _reaches[zone] = true; grew;)
        {
            grew = false;
            for (int line = 0; line < _layout.Lines; line++)
            {
                (int from, int to) = _layout.Ends[line];
                if (_reaches[from] != _reaches[to] && (_reaches[to] ? data.Upper[_layout.Units + line] > 0 : data.Lower[_layout.Units + line] < 0))
                    _reaches[from] = _reaches[to] = grew = true;
            }
        }
    }
}
