using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>The conditions of a grid market's equilibrium, written the plain way, to judge a solution by.</summary>
internal sealed class PlainGrid
{
    private const double None = double.PositiveInfinity;

    // A schedule is compared with all others that are this near to it. The costs are convex, so none beyond can then be better.
    private const double Reach = 1;

    private readonly Market _market;
    private readonly Market[] _periods;
    private readonly Func<MarketValue, int, int, double> _read;
    private readonly Dictionary<(int Firm, int Zone, int Period), double> _markdowns = [];

    /// <param name="market">The market.</param>
    /// <param name="read">The solution: a value by its row and period.</param>
    public PlainGrid(Market market, Func<MarketValue, int, int, double> read)
    {
        (_market, _periods, _read) = (market, market.ByPeriod(), read);
        for (int period = 0; period < market.Periods; period++)
        {
            CheckZones(period);
            CheckLines(period);
            CheckLimits(period);
        }

        for (int unit = 0; unit < market.Units.Count; unit++)
            CheckUnit(unit);
        for (int store = 0; store < market.Stores.Count; store++)
            CheckStore(store);
    }

    /// <summary>The largest error of any condition.</summary>
    public double Error { get; private set; }

    /// <summary>Which condition has it.</summary>
    public string Worst { get; private set; } = "none";

    /// <summary>The cost of production in all periods, each counted as one hour.</summary>
    public double Cost => _periods.Index().Sum(period => period.Item.Units.Index().Sum(
        unit => CostOf(unit.Item, _read(MarketValue.Output, unit.Index, period.Index))));

    /// <summary>
    /// The convex function that an equilibrium minimizes, and that is therefore the same in all of a market's equilibria: costs,
    /// less the consumers' gain, plus a term for each firm's market power.
    /// </summary>
    public double Objective => Cost + Enumerable.Range(0, _market.Periods).Sum(period =>
        Enumerable.Range(0, _market.Zones.Count).Sum(zone => PowerTerm(zone, period) - GainOf(zone, period)));

    private static double CostOf(Unit unit, double output)
    {
        double stepped = unit.Steps().Sum(
            step => step.Price * (Math.Clamp(output, step.From, step.To) - Math.Clamp(0, step.From, step.To)));
        return stepped + (unit.CostSlope * output * output / 2);
    }

    private double GainOf(int zone, int period)
    {
        Demand demand = _periods[period].Zones[zone];
        double consumption = _read(MarketValue.Consumption, zone, period);
        if (demand.Curve != Curve.Fixed)
            return consumption * (demand.Intercept() - (demand.Slope() * consumption / 2));
        double shed = demand.First - consumption, price = shed > 0 ? _market.PriceCap : _market.PriceFloor;
        return double.IsFinite(price) ? -price * shed : 0;
    }

    // A region's term is counted at its first zone.
    private double PowerTerm(int zone, int period) => _market.RegionOf(zone)[0] != zone
        ? 0
        : Enumerable.Range(0, _market.Firms.Count)
            .Where(firm => _market.SellsIn(firm, zone))
            .Sum(firm => Markdown(firm, zone, period) * Exposure(firm, zone, period) / 2);

    private void CheckZones(int period)
    {
        var net = new double[_market.Zones.Count];
        foreach ((int row, Unit unit) in _market.Units.Index())
            net[unit.Zone] += _read(MarketValue.Output, row, period);
        foreach ((int row, Store store) in _market.Stores.Index())
            net[store.Zone] += NetDischarge(row, period);
        foreach ((int row, Line line) in _market.Lines.Index())
        {
            net[line.From] -= _read(MarketValue.Flow, row, period);
            net[line.To] += _read(MarketValue.Flow, row, period);
        }

        foreach ((int zone, Demand demand) in _periods[period].Zones.Index())
        {
            double price = _read(MarketValue.Price, zone, period);
            double shed = demand.Curve == Curve.Fixed ? demand.First - net[zone] : 0;
            double error = demand.Curve == Curve.Fixed
                ? Natural(price, -shed, _market.PriceFloor, _market.PriceCap)
                : Natural(net[zone], price - demand.Intercept() + (demand.Slope() * net[zone]), 0, None);
            Note(error, "demand of zone", zone, period);
            Note(_read(MarketValue.Consumption, zone, period) - net[zone], "consumption of zone", zone, period);
            Note(_read(MarketValue.Shed, zone, period) - shed, "shed load of zone", zone, period);
        }
    }

    // What is left of a line's price difference after its shadow price, over its reactance, is the multiplier of its law of flow.
    // These add up to zero at each bus. That of a line with no reactance is free, which makes one bus of its ends.
    private void CheckLines(int period)
    {
        int[] busOf = Buses();
        double[] multipliers = new double[busOf.Length], admittance = new double[busOf.Length];
        foreach ((int row, Line line) in _periods[period].Lines.Index())
        {
            double flow = _read(MarketValue.Flow, row, period), shadowPrice = _read(MarketValue.LineShadowPrice, row, period);
            Note(line.Outage ? flow : Natural(flow, -shadowPrice, line.Min, line.Max), "bounds of line", row, period);
            if (line.Outage)
                continue;
            double left = _read(MarketValue.Price, line.To, period) - _read(MarketValue.Price, line.From, period) - shadowPrice
                - Levy(limit => limit.Flows, row, period);
            double drop = _read(MarketValue.Angle, line.From, period) - _read(MarketValue.Angle, line.To, period) - line.Shift;
            if (line.Reactance is not { } reactance || reactance == 0)
            {
                Note(left, "price difference of line", row, period);
                Note(line.Reactance is null ? 0 : drop, "angles of line", row, period);
                continue;
            }

            Note((drop / reactance) - flow, "angles of line", row, period);
            multipliers[busOf[line.From]] -= left / reactance;
            multipliers[busOf[line.To]] += left / reactance;
            admittance[busOf[line.From]] += Math.Abs(1 / reactance);
            admittance[busOf[line.To]] += Math.Abs(1 / reactance);
        }

        for (int bus = 0; bus < busOf.Length; bus++)
            Note(admittance[bus] > 0 ? multipliers[bus] / admittance[bus] : 0, "nodal price of zone", bus, period);
    }

    private int[] Buses()
    {
        int[] busOf = [.. Enumerable.Range(0, _market.Zones.Count)];
        foreach (Line line in _market.Lines.Where(line => line is { Reactance: 0, Outage: false }))
            busOf.AsSpan().Replace(busOf[line.From], busOf[line.To]);
        return busOf;
    }

    private void CheckLimits(int period)
    {
        foreach ((int row, Limit limit) in _periods[period].Limits.Index())
        {
            double use = limit.Weights.Sum(entry => entry.Value * _read(MarketValue.Output, entry.Key, period))
                + (limit.Flows?.Sum(entry => entry.Value * _read(MarketValue.Flow, entry.Key, period)) ?? 0);
            Note(Natural(_read(MarketValue.ShadowPrice, row, period), limit.Max - use, 0, None), "limit", row, period);
        }
    }

    // The program's unknowns are the moves away from the schedule, on each step of the unit's cost.
    private void CheckUnit(int row)
    {
        var moves = new PlainProgram();
        double? before = _market.Units[row].InitialOutput;
        Term[] movesBefore = [];
        for (int period = 0; period < _market.Periods; period++)
        {
            Unit unit = _periods[period].Units[row];
            double output = _read(MarketValue.Output, row, period);
            double margin = (unit.CostSlope * output) + Levy(limit => limit.Weights, row, period)
                - MarginalRevenue(unit.Firm, unit.Zone, period);
            Term[] steps =
            [
                .. from step in unit.Steps()
                   let filled = Math.Clamp(output, step.From, step.To)
                   select new Term(AddMove(moves, filled, step.From, step.To, margin + step.Price), 1),
            ];
            Note(Confine(moves, steps, output, unit.Min, unit.Max), "bounds of unit", row, period);
            Term[] rise = [.. steps, .. movesBefore];
            if (before is { } last)
                Note(Confine(moves, rise, output - last, -unit.RampDown, unit.RampUp), "ramp of unit", row, period);
            before = output;
            movesBefore = [.. steps.Select(term => term with { Weight = -1 })];
        }

        Note(RelativeGain(moves), "schedule of unit", row, 0);
    }

    private void CheckStore(int row)
    {
        var moves = new PlainProgram();
        var filling = new List<Term>();
        Store store = _market.Stores[row];
        double level = store.Initial, hours = _market.PeriodHours;
        for (int period = 0; period < _market.Periods; period++)
        {
            double charge = _read(MarketValue.Charge, row, period), discharge = _read(MarketValue.Discharge, row, period);
            double revenue = MarginalRevenue(store.Firm, store.Zone, period);
            Note(charge - Math.Clamp(charge, 0, store.Power), "charge of store", row, period);
            Note(discharge - Math.Clamp(discharge, 0, store.Power), "discharge of store", row, period);
            filling.Add(new Term(AddMove(moves, charge, 0, store.Power, revenue), hours * store.Efficiency));
            filling.Add(new Term(AddMove(moves, discharge, 0, store.Power, -revenue), -hours));
            level += hours * ((store.Efficiency * charge) - discharge);
            double least = period == _market.Periods - 1 ? store.Final ?? store.Initial : 0;
            Note(Confine(moves, [.. filling], level, least, store.Energy), "bounds of store", row, period);
            Note(_read(MarketValue.Level, row, period) - level, "level of store", row, period);
        }

        Note(RelativeGain(moves), "schedule of store", row, 0);
    }

    private static int AddMove(PlainProgram moves, double value, double least, double most, double cost) =>
        moves.AddUnknown(Math.Clamp(least - value, -Reach, 0), Math.Clamp(most - value, 0, Reach), cost);

    // Keeps a sum of moves from taking a value further out of its bounds, and returns how far out it is.
    private static double Confine(PlainProgram moves, Term[] sum, double value, double least, double most)
    {
        moves.AddRow(sum, Math.Min(least - value, 0), Math.Max(most - value, 0));
        return Math.Max(0, Math.Max(least - value, value - most));
    }

    // An output that is a little short of its bound gains that little times its margin, so large margins are divided out.
    private static double RelativeGain(PlainProgram moves) => moves.Minimize() / Math.Max(1, moves.LargestCost);

    private double MarginalRevenue(int? owner, int zone, int period) =>
        _read(MarketValue.Price, zone, period) - (owner is { } firm ? Markdown(firm, zone, period) : 0);

    private double Markdown(int firm, int zone, int period)
    {
        (int, int, int) key = (firm, _market.RegionOf(zone)[0], period);
        if (!_markdowns.TryGetValue(key, out double markdown))
            _markdowns[key] = markdown = _periods[period].PriceImpact(firm, zone) * Exposure(firm, zone, period);
        return markdown;
    }

    private double Exposure(int firm, int zone, int period)
    {
        HashSet<int> region = [.. _market.RegionOf(zone)];
        double output = _market.Units.Index().Where(unit => unit.Item.Firm == firm && region.Contains(unit.Item.Zone))
            .Sum(unit => _read(MarketValue.Output, unit.Index, period));
        double stored = _market.Stores.Index().Where(store => store.Item.Firm == firm && region.Contains(store.Item.Zone))
            .Sum(store => NetDischarge(store.Index, period));
        return output + stored - region.Sum(other => _periods[period].Firms[firm].Contracts?.GetValueOrDefault(other) ?? 0);
    }

    private double NetDischarge(int store, int period) =>
        _read(MarketValue.Discharge, store, period) - _read(MarketValue.Charge, store, period);

    private double Levy(Func<Limit, IReadOnlyDictionary<int, double>> weights, int row, int period) => _market.Limits.Index().Sum(
        limit => _read(MarketValue.ShadowPrice, limit.Index, period) * (weights(limit.Item)?.GetValueOrDefault(row) ?? 0));

    private static double Natural(double value, double condition, double least, double most) =>
        value - Math.Clamp(value - condition, least, most);

    private void Note(double error, string condition, int row, int period)
    {
        double size = double.IsNaN(error) ? None : Math.Abs(error);
        if (size > Error)
            (Error, Worst) = (size, $"{condition} {row} in period {period}");
    }
}
