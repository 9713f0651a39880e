using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets;

/// <summary>The market model written the plain way, to judge the solver by.</summary>
internal sealed class PlainMarket(Market market)
{
    public Market Market { get; private set; } = market;

    public void Apply(MarketChange change)
    {
        (Market m, int row, double value) = (Market, change.Row, change.Value);
        T[] With<T>(IReadOnlyList<T> rows, Func<T, T> edit) => [.. rows.Select((item, i) => i == row ? edit(item) : item)];
        Dictionary<int, double> Entry(IReadOnlyDictionary<int, double> entries) =>
            new(entries ?? new Dictionary<int, double>()) { [change.Column] = value };
        Market = change.Field switch
        {
            MarketField.Intercept or MarketField.Quantity => m with { Zones = With(m.Zones, d => Redraw(d, value, d.Second)) },
            MarketField.Slope or MarketField.Price => m with { Zones = With(m.Zones, d => Redraw(d, d.First, value)) },
            MarketField.Cost => m with { Units = With(m.Units, unit => unit with { Cost = value }) },
            MarketField.CostSlope => m with { Units = With(m.Units, unit => unit with { CostSlope = value }) },
            MarketField.UnitMax => m with { Units = With(m.Units, unit => unit with { Max = value }) },
            MarketField.UnitMin => m with { Units = With(m.Units, unit => unit with { Min = value }) },
            MarketField.Outage => m with { Lines = With(m.Lines, line => line with { Outage = value != 0 }) },
            MarketField.LineMin => m with { Lines = With(m.Lines, line => line with { Min = value }) },
            MarketField.LineMax => m with { Lines = With(m.Lines, line => line with { Max = value }) },
            MarketField.Conduct => m with { Firms = With(m.Firms, firm => firm with { Conduct = value }) },
            MarketField.Contract => m with { Firms = With(m.Firms, firm => firm with { Contracts = Entry(firm.Contracts) }) },
            MarketField.LimitMax => m with { Limits = With(m.Limits, limit => limit with { Max = value }) },
            _ => throw new NotSupportedException($"{change.Field}"),
        };
    }

    /// <summary>The natural residual of the solver's answer, at the prices that it states.</summary>
    /// <param name="solver">Holds the answer.</param>
    /// <param name="rounding">The error that is allowed in a consumption, as a fraction of the magnitudes in its sum.</param>
    public double Residual(MarketSolver solver, double rounding = 0)
    {
        static double Natural(double x, double f, double low, double high) => Math.Abs(Math.Clamp(f, x - high, x - low));
        double[] consumption = Consumption(solver), price = [.. consumption.Select((_, zone) => solver.Price(zone))];
        double[] turnover = AddUp(solver, Math.Abs);
        IEnumerable<double> zones = consumption.Select((d, zone) =>
        {
            double above = price[zone] - Price(zone, d), allowed = rounding * turnover[zone] * Slope(zone, d);
            return Math.Min(d, above - Math.Clamp(above, -allowed, allowed));
        });
        var owned = Market.Units.Index()
            .AggregateBy(unit => (unit.Item.Firm, unit.Item.Zone), 0.0, (sum, unit) => sum + solver.Output(unit.Index))
            .ToDictionary();
        IEnumerable<double> units = Market.Units.Select((unit, i) =>
        {
            double q = solver.Output(i);
            double marginalCost = unit.Cost + (unit.CostSlope * Math.Pow(Math.Max(q, 0), unit.CostPower));
            double f = marginalCost + Charge(solver, i) - price[unit.Zone];
            if (unit.Firm is { } firm)
            {
                double uncontracted = owned[(firm, unit.Zone)] - Contract(firm, unit.Zone);
                f += Market.Firms[firm].Conduct * Slope(unit.Zone, consumption[unit.Zone]) * uncontracted;
            }

            return Natural(q, f, unit.Min, unit.Max);
        });
        IEnumerable<double> lines = Market.Lines.Select((line, i) =>
            line.Outage ? solver.Flow(i) : Natural(solver.Flow(i), price[line.From] - price[line.To], line.Min, line.Max));
        double Slack(Limit limit) => limit.Max - limit.Weights.Sum(entry => entry.Value * solver.Output(entry.Key));
        IEnumerable<double> limits = Market.Limits.Select((limit, i) =>
            Natural(solver.ShadowPrice(i), Slack(limit), 0, double.PositiveInfinity));
        return zones.Concat(units).Concat(lines).Concat(limits).LargestMagnitude();
    }

    /// <summary>
    /// What a firm gains by moving its units in one zone to other outputs, with rivals, flows and shadow prices as they are. It
    /// expects the price to respond to its own output along the curve, as far as its conduct says.
    /// </summary>
    public double Gain(MarketSolver solver, int firm, int zone, Func<int, double> deviation)
    {
        bool IsMoved(int unit) => Market.Units[unit].Firm == firm && Market.Units[unit].Zone == zone;
        int[] units = [.. Enumerable.Range(0, Market.Units.Count).Where(IsMoved)];
        double consumption = Consumption(solver)[zone], premium = solver.Price(zone) - Price(zone, consumption);
        double Profit(Func<int, double> output)
        {
            double total = units.Sum(output), change = Market.Firms[firm].Conduct * (total - units.Sum(solver.Output));
            return ((Price(zone, consumption + change) + premium) * (total - Contract(firm, zone))) - units.Sum(i =>
            {
                (Unit unit, double q) = (Market.Units[i], output(i));
                double risingCost = unit.CostSlope * Math.Pow(Math.Max(q, 0), unit.CostPower + 1) / (unit.CostPower + 1);
                return ((unit.Cost + Charge(solver, i)) * q) + risingCost;
            });
        }

        return Profit(deviation) - Profit(solver.Output);
    }

    private static Demand Redraw(Demand like, double first, double second) => like.Curve switch
    {
        Curve.Linear => Demand.Linear(first, second),
        Curve.LinearThrough => Demand.LinearThrough(first, second, like.Elasticity),
        _ => Demand.Isoelastic(first, second, like.Elasticity),
    };

    private double[] Consumption(MarketSolver solver) => AddUp(solver, term => term);

    // Adds up a function of each output and import of each zone.
    private double[] AddUp(MarketSolver solver, Func<double, double> of)
    {
        var sums = new double[Market.Zones.Count];
        foreach ((int i, Unit unit) in Market.Units.Index())
            sums[unit.Zone] += of(solver.Output(i));
        foreach ((int i, Line line) in Market.Lines.Index())
        {
            sums[line.From] += of(-solver.Flow(i));
            sums[line.To] += of(solver.Flow(i));
        }

        return sums;
    }

    private double Price(int zone, double consumption)
    {
        Demand demand = Market.Zones[zone];
        return demand.Curve switch
        {
            Curve.Linear => demand.First - (Slope(zone, 0) * consumption),
            Curve.LinearThrough => demand.Second + (Slope(zone, 0) * (demand.First - consumption)),
            Curve.Isoelastic => demand.Second * Math.Pow(consumption / demand.First, -1 / demand.Elasticity),
            _ => throw new NotSupportedException($"{demand.Curve}"),
        };
    }

    private double Slope(int zone, double consumption)
    {
        Demand demand = Market.Zones[zone];
        return demand.Curve switch
        {
            Curve.Linear => demand.Second,
            Curve.LinearThrough => demand.Second / (demand.Elasticity * demand.First),
            Curve.Isoelastic => Price(zone, consumption) / (demand.Elasticity * consumption),
            _ => throw new NotSupportedException($"{demand.Curve}"),
        };
    }

    private double Charge(MarketSolver solver, int unit) =>
        Market.Limits.Select((limit, i) => solver.ShadowPrice(i) * limit.Weights.GetValueOrDefault(unit)).Sum();

    private double Contract(int firm, int zone) => Market.Firms[firm].Contracts?.GetValueOrDefault(zone) ?? 0;
}
