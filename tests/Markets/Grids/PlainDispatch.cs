using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>Whether a market has an equilibrium, and if not, why.</summary>
internal enum Existence
{
    Equilibrium,

    /// <summary>No dispatch meets all bounds and loads.</summary>
    NoDispatch,

    /// <summary>Some trade gains without end.</summary>
    Unbounded,
}

/// <summary>
/// Decides by linear programs whether a small market has an equilibrium. That is the minimum of a convex quadratic function, so
/// there is one unless no dispatch is feasible, or the function falls along some ray on which it has no curvature.
/// </summary>
internal sealed class PlainDispatch
{
    private const double None = double.PositiveInfinity;

    // A ray of length 1 must gain more than this to count.
    private const double LeastGain = 1e-7;

    private readonly PlainProgram _program = new();
    private readonly bool _isRay;
    private readonly int[] _lastOutputs;
    private readonly List<Term>[] _fillings;

    private PlainDispatch(Market market, bool isRay)
    {
        _isRay = isRay;
        _lastOutputs = new int[market.Units.Count];
        _fillings = [.. market.Stores.Select(_ => new List<Term>())];
        foreach ((int period, Market numbers) in market.ByPeriod().Index())
            AddPeriod(numbers, period);
    }

    public static Existence Decide(Market market)
    {
        if (double.IsPositiveInfinity(new PlainDispatch(market, isRay: false)._program.Minimize()))
            return Existence.NoDispatch;
        double gain = -new PlainDispatch(market, isRay: true)._program.Minimize();
        return gain > LeastGain ? Existence.Unbounded : Existence.Equilibrium;
    }

    private void AddPeriod(Market market, int period)
    {
        List<Term>[] balances = [.. market.Zones.Select(_ => new List<Term>())];
        int[] outputs = AddUnits(market, period, balances), flows = AddLines(market, balances);
        AddStores(market, period, balances);
        foreach ((int zone, Demand demand) in market.Zones.Index())
            AddDemand(market, demand, balances[zone]);
        foreach (Limit limit in market.Limits)
        {
            IEnumerable<Term> ofOutputs = limit.Weights.Select(entry => new Term(outputs[entry.Key], entry.Value));
            IEnumerable<Term> ofFlows = limit.Flows?.Select(entry => new Term(flows[entry.Key], entry.Value)) ?? [];
            AddRow([.. ofOutputs, .. ofFlows], -None, limit.Max);
        }

        if (_isRay)
            HoldExposures(market, outputs);
    }

    private int[] AddUnits(Market market, int period, List<Term>[] balances)
    {
        foreach ((int row, Unit unit) in market.Units.Index())
        {
            int output = AddUnknown(unit.Min, unit.Max, unit.Steps()[^1].Price, isCurved: unit.CostSlope > 0);
            balances[unit.Zone].Add(new Term(output, 1));
            if (period > 0)
                AddRow([new(output, 1), new(_lastOutputs[row], -1)], -unit.RampDown, unit.RampUp);
            else if (unit.InitialOutput is { } initial)
                AddRow([new(output, 1)], initial - unit.RampDown, initial + unit.RampUp);
            _lastOutputs[row] = output;
        }

        return _lastOutputs;
    }

    private int[] AddLines(Market market, List<Term>[] balances)
    {
        // Angles are in units of the largest reactance, which keeps the program's weights near 1.
        double unit = market.Lines.Select(line => Math.Abs(line.Reactance ?? 0)).Where(size => size > 0).DefaultIfEmpty(1).Max();
        int[] angles = [.. market.Zones.Select(_ => _program.AddUnknown(-None, None, 0))];
        int[] flows = [.. market.Lines.Select(line => line.Outage ? AddUnknown(0, 0) : AddUnknown(line.Min, line.Max))];
        foreach ((int flow, Line line) in flows.Zip(market.Lines))
        {
            balances[line.From].Add(new Term(flow, -1));
            balances[line.To].Add(new Term(flow, 1));
            if (line is not { Outage: false, Reactance: { } reactance })
                continue;
            Term[] drop = [new(angles[line.From], 1), new(angles[line.To], -1), new(flow, -reactance / unit)];
            AddRow(drop, line.Shift / unit, line.Shift / unit);
        }

        return flows;
    }

    private void AddStores(Market market, int period, List<Term>[] balances)
    {
        foreach ((List<Term> filling, Store store) in _fillings.Zip(market.Stores))
        {
            int charge = AddUnknown(0, store.Power), discharge = AddUnknown(0, store.Power);
            balances[store.Zone].AddRange(new Term(charge, -1), new Term(discharge, 1));
            filling.AddRange(new Term(charge, market.PeriodHours * store.Efficiency), new Term(discharge, -market.PeriodHours));
            double least = period == market.Periods - 1 ? store.Final ?? store.Initial : 0;
            AddRow([.. filling], least - store.Initial, store.Energy - store.Initial);
        }
    }

    private void AddDemand(Market market, Demand demand, List<Term> balance)
    {
        bool isFixed = demand.Curve == Curve.Fixed;
        if (!isFixed)
            balance.Add(new Term(AddUnknown(0, None, -demand.Intercept(), isCurved: demand.Slope() > 0), -1));
        if (isFixed && double.IsFinite(market.PriceCap))
            balance.Add(new Term(AddUnknown(0, None, market.PriceCap), 1));
        if (isFixed && double.IsFinite(market.PriceFloor))
            balance.Add(new Term(AddUnknown(0, None, -market.PriceFloor), -1));
        AddRow([.. balance], isFixed ? demand.First : 0, isFixed ? demand.First : 0);
    }

    // The term of a firm with market power is curved in its output in a region.
    private void HoldExposures(Market market, int[] outputs)
    {
        IEnumerable<IGrouping<(int Firm, int Zone), Term>> portfolios = market.Units.Index()
            .Where(unit => unit.Item.Firm is not null)
            .GroupBy(
                unit => (unit.Item.Firm.Value, market.RegionOf(unit.Item.Zone)[0]), unit => new Term(outputs[unit.Index], 1));
        foreach (IGrouping<(int Firm, int Zone), Term> portfolio in portfolios)
        {
            if (market.PriceImpact(portfolio.Key.Firm, portfolio.Key.Zone) > 0)
                AddRow([.. portfolio], 0, 0);
        }
    }

    // A ray goes only where there is no bound, and there for a length of at most 1.
    private int AddUnknown(double least, double most, double cost = 0, bool isCurved = false) => _isRay
        ? _program.AddUnknown(double.IsFinite(least) ? 0 : -1, double.IsFinite(most) || isCurved ? 0 : 1, cost)
        : _program.AddUnknown(least, most, 0);

    private void AddRow(Term[] sum, double least, double most) =>
        _program.AddRow(sum, _isRay && double.IsFinite(least) ? 0 : least, _isRay && double.IsFinite(most) ? 0 : most);
}
