namespace ViRealtime.Markets;

/// <summary>
/// Lowers the prices of zones that consume nothing as far as the equilibrium allows. Where no unit or line of such a zone is at
/// the margin, a whole range of prices supports the same outputs and flows.
/// </summary>
/// <remarks>
/// A price may not fall below the zone's curve, below the break-even price of a unit that could produce less, or below the price
/// across a line that could bring less. So each zone takes the highest floor that reaches it along such lines.
/// </remarks>
internal sealed class LeastPrices(MarketData data, Conditions conditions, ZoneGraph graph)
{
    private readonly MarketLayout _layout = data.Layout;
    private readonly PriorityQueue<int, double> _byFallingFloor = new(data.Layout.Zones);
    private readonly ZoneSearch _search = new(data.Layout.Zones);
    private readonly double[] _least = new double[data.Layout.Zones];
    private double _tolerance;

    /// <summary>Acts on an equilibrium that has just been evaluated.</summary>
    /// <param name="tolerance">A price, or a distance from a bound, that is no larger counts as zero.</param>
    /// <returns>Whether any price fell.</returns>
    public bool Lower(double tolerance)
    {
        _tolerance = tolerance;
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (HasPremium(zone))
                _byFallingFloor.Enqueue(zone, -Floor(zone));
        }

        _search.Clear();
        while (_byFallingFloor.TryDequeue(out int zone, out double negatedFloor))
        {
            if (_search.TryAdd(zone))
                Spread(-negatedFloor);
        }

        bool hasFallen = false;
        foreach (int index in _search.Found)
        {
            ref ZoneState zone = ref conditions.Zones[index];
            double fall = zone.Price - _least[index];
            if (fall <= tolerance)
                continue;
            conditions.X[_layout.FirstPremium + index] = Math.Max(0, zone.AboveCurve - fall);
            zone.Price = _least[index];
            hasFallen = true;
        }

        return hasFallen;
    }

    private bool HasPremium(int zone) =>
        _layout.Curves[zone] != Curve.Isoelastic
        && conditions.Zones[zone].AboveCurve > _tolerance + DemandSide.PriceRounding(conditions.Zones[zone]);

    // The least price that the zone's curve and units allow, and its neighbours whose prices cannot fall.
    private double Floor(int zone)
    {
        double price = conditions.Zones[zone].Price, floor = price - conditions.Zones[zone].AboveCurve;
        (int start, int end) = graph.UnitsIn(zone);
        for (int unit = start; unit < end; unit++)
        {
            if (conditions.X[unit] - data.Lower[unit] > _tolerance)
                floor = Math.Max(floor, price + conditions.F[unit]);
        }

        foreach (int line in graph.LinesAt(zone))
        {
            int neighbour = graph.Across(line, zone);
            if (CouldBringLess(zone, line) && !HasPremium(neighbour))
                floor = Math.Max(floor, conditions.Zones[neighbour].Price);
        }

        return floor;
    }

    // Gives a floor to the zone that was added last, and to all that it holds up and that have no higher one.
    private void Spread(double floor)
    {
        while (_search.TryNext(out int zone))
        {
            _least[zone] = floor;
            foreach (int line in graph.LinesAt(zone))
            {
                int neighbour = graph.Across(line, zone);
                if (CouldBringLess(neighbour, line) && HasPremium(neighbour))
                    _search.TryAdd(neighbour);
            }
        }
    }

    private bool CouldBringLess(int zone, int line)
    {
        int unknown = _layout.Units + line;
        double flow = conditions.X[unknown];
        return (graph.Enters(line, zone) ? flow - data.Lower[unknown] : data.Upper[unknown] - flow) > _tolerance;
    }
}
