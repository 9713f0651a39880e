using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// Solves the market's Newton system for the unknowns that may move, in time linear in their number. Outputs are eliminated
/// group by group, and flows line by line, which leaves a small dense system in the zone prices and the shadow prices.
/// </summary>
internal sealed class ReducedSystem(BufferPool pool, MarketData data, Conditions at)
{
    public const double UsualRegularization = 1e-8;

    private readonly MarketLayout _layout = data.Layout;
    private readonly LuFactor _lu = new(pool, data.Layout.Zones + data.Layout.Limits);
    private readonly Buffer<double> _prices = pool.Rent<double>(data.Layout.Zones + data.Layout.Limits);
    private readonly Buffer<double> _give = pool.Rent<double>(data.Layout.Size);
    private readonly Buffer<double> _weighted = pool.Rent<double>(data.Layout.Limits);
    private readonly Buffer<double> _signals = pool.Rent<double>(data.Layout.Groups.Length + 1);
    private readonly Buffer<double> _totals = pool.Rent<double>(data.Layout.Groups.Length);

    /// <summary>
    /// Tied costs and loops of lines make the system singular, so each unknown gets this share of its zone's slope as a cost of
    /// moving. That picks the nearest of equally good answers, and the next step makes up for it.
    /// </summary>
    public double Regularization { get; set; } = UsualRegularization;

    /// <summary>Solves (J + diag(extra))·step = right for the movers, with all other unknowns held.</summary>
    /// <param name="movers">The unknowns that may move, ascending.</param>
    /// <param name="own">Each unknown's own derivative: its cost's, and any barrier's.</param>
    /// <param name="right">The right side.</param>
    /// <param name="step">Receives the movers' steps; its other entries must be zero.</param>
    public bool Solve(ReadOnlySpan<int> movers, Buffer<double> own, Buffer<double> right, Buffer<double> step)
    {
        int outputs = CountBelow(movers, _layout.Units), flows = CountBelow(movers, _layout.FirstLimit), zones = _layout.Zones;
        ReadOnlySpan<int> units = movers[..outputs], lines = movers[outputs..flows], limits = movers[flows..];
        BlockMatrix matrix = _lu.Matrix;
        matrix.SetToIdentity(zones + limits.Length);
        _prices.Span.Clear();
        for (int k = 0; k < limits.Length; k++)
            (matrix[zones + k, zones + k], _prices[zones + k]) = (own[limits[k]] + LimitDamping(limits[k]), right[limits[k]]);
        for (int first = 0; first < units.Length;)
            first += AddGroup(Leading(units[first..]), limits, own, right);
        foreach (int line in lines)
            AddLine(line, own[line], right[line]);
        if (!_lu.Factor())
            return false;

        _lu.Solve(_prices);
        _totals.Span.Clear();
        for (int k = 0; k < limits.Length; k++)
            step[limits[k]] = _prices[zones + k];
        for (int first = 0; first < units.Length;)
            first += SolveGroup(Leading(units[first..]), limits, right, step);
        foreach (int line in lines)
            step[line] = _give[line] * (right[line] - Spread(line));
        return true;
    }

    /// <summary>Adds J·step, for the step just solved, to the entries of the unknowns that were held.</summary>
    public void AddResponse(Buffer<double> step, Buffer<double> result)
    {
        Group[] groups = _layout.Groups;
        for (int group = 0; group < groups.Length; group++)
            _signals[group] = (at.Groups[group].Own * _totals[group]) - (at.Groups[group].Pass * _prices[groups[group].Zone]);
        at.Spread(_signals, step, result);
        for (int line = _layout.Units; line < _layout.FirstLimit; line++)
            result[line] += Spread(line);
        for (int limit = 0; limit < _layout.Limits; limit++)
            result[_layout.FirstLimit + limit] -= Vectors.Dot(data.Weights(limit), step);
    }

    private static int CountBelow(ReadOnlySpan<int> movers, int end)
    {
        int count = movers.Length;
        while (count > 0 && movers[count - 1] >= end)
            count--;
        return count;
    }

    // The movers at the head of a list that belong to one group.
    private ReadOnlySpan<int> Leading(ReadOnlySpan<int> units)
    {
        int end = _layout.Groups[_layout.GroupOf[units[0]]].End, count = 1;
        while (count < units.Length && units[count] < end)
            count++;
        return units[..count];
    }

    // With give = 1 / own derivative, a unit moves by give·(right + Pass·dp − Own·dTotal − Σ weight·dShadow). Summed over the
    // group, that gives dTotal in terms of the prices. A zone's row is dp + slope·dConsumption = 0.
    private int AddGroup(ReadOnlySpan<int> units, ReadOnlySpan<int> limits, Buffer<double> own, Buffer<double> right)
    {
        int group = _layout.GroupOf[units[0]], zone = _layout.Groups[group].Zone, zones = _layout.Zones;
        (double ownSlope, double pass) = at.Groups[group];
        double slope = at.Zones[zone].Slope, damping = Damping(zone), give = 0, push = 0;
        foreach (int unit in units)
        {
            give += _give[unit] = 1 / (own[unit] + damping);
            push += _give[unit] * right[unit];
        }

        BlockMatrix matrix = _lu.Matrix;
        double share = 1 / (1 + (ownSlope * give));
        matrix[zone, zone] += slope * pass * give * share;
        _prices[zone] -= slope * push * share;
        for (int k = 0; k < limits.Length; k++)
        {
            Span<double> weights = data.Weights(limits[k] - _layout.FirstLimit);
            double weighted = 0, weightedPush = 0;
            foreach (int unit in units)
                (weighted, weightedPush) = (weighted + (_give[unit] * weights[unit]), weightedPush + (_give[unit] * weights[unit] * right[unit]));
            _weighted[k] = weighted;
            matrix[zone, zones + k] -= slope * weighted * share;
            matrix[zones + k, zone] -= pass * weighted * share;
            _prices[zones + k] += weightedPush - (ownSlope * weighted * push * share);
            for (int m = 0; m <= k; m++)
            {
                Span<double> others = data.Weights(limits[m] - _layout.FirstLimit);
                double product = -ownSlope * weighted * _weighted[m] * share;
                foreach (int unit in units)
                    product += _give[unit] * weights[unit] * others[unit];
                matrix[zones + k, zones + m] += product;
                matrix[zones + m, zones + k] += m < k ? product : 0;
            }
        }

        return units.Length;
    }

    private int SolveGroup(ReadOnlySpan<int> units, ReadOnlySpan<int> limits, Buffer<double> right, Buffer<double> step)
    {
        int group = _layout.GroupOf[units[0]];
        (double ownSlope, double pass) = at.Groups[group];
        double signal = pass * _prices[_layout.Groups[group].Zone], give = 0, push = 0;
        foreach (int unit in units)
        {
            double force = right[unit] + signal;
            foreach (int limit in limits)
                force -= data.Weights(limit - _layout.FirstLimit)[unit] * step[limit];
            (step[unit], give, push) = (force, give + _give[unit], push + (_give[unit] * force));
        }

        double total = _totals[group] = push / (1 + (ownSlope * give));
        foreach (int unit in units)
            step[unit] = units.Length == 1 ? total : _give[unit] * (step[unit] - (ownSlope * total));
        return units.Length;
    }

    private void AddLine(int line, double own, double right)
    {
        (int from, int to) = _layout.Ends[line - _layout.Units];
        double give = _give[line] = 1 / (own + Math.Max(Damping(from), Damping(to)));
        double leaving = at.Zones[from].Slope * give, entering = at.Zones[to].Slope * give;
        BlockMatrix matrix = _lu.Matrix;
        matrix[from, from] += leaving;
        matrix[from, to] -= leaving;
        matrix[to, to] += entering;
        matrix[to, from] -= entering;
        _prices[from] += leaving * right;
        _prices[to] -= entering * right;
    }

    // The change in a line's condition.
    private double Spread(int line) => _prices[_layout.Ends[line - _layout.Units].From] - _prices[_layout.Ends[line - _layout.Units].To];

    private double Damping(int zone) => Regularization * (at.Zones[zone].Slope is > 0 and var slope ? slope : 1e-3);

    private double LimitDamping(int limit)
    {
        double steepest = 0, weight = Vectors.Largest(data.Weights(limit - _layout.FirstLimit));
        foreach (ref ZoneState zone in at.Zones.Span)
            steepest = Math.Max(steepest, zone.Slope);
        return Regularization * (weight > 0 ? weight * weight : 1) / (steepest > 0 ? steepest : 1);
    }
}
