namespace ViRealtime.Markets;

/// <summary>
/// A copy of one solve's answer, with the profits, concentration and markups that follow from it. These are worked out when they
/// are first asked for.
/// </summary>
public sealed class MarketReport
{
    // The Herfindahl–Hirschman index is the sum of the squared market shares in percent.
    private const double MonopolyConcentration = 10_000;

    // A competitive price this near to zero is zero within a solve's accuracy, and a markup over it would be noise.
    private const double NegligiblePrice = 1e-7;

    // The competitive market's prices are reported if its residual is within this, even if the solve fell short of its tolerance.
    private const double CompetitiveTolerance = 1e-6;

    private readonly MarketData _data;
    private readonly MarketValues _values;
    private Totals? _totals;
    private double[]? _competitive;

    internal MarketReport(MarketData data, MarketValues values)
    {
        _data = data;
        _values = values;
    }

    private Totals Sums => _totals ??= AddUp();

    /// <inheritdoc cref="MarketSolver.Read"/>
    public double Read(MarketValue value, int row, int period = 0) => _values[value, row, period];

    /// <inheritdoc cref="MarketSolver.Price"/>
    public double Price(int zone) => Read(MarketValue.Price, zone);

    /// <inheritdoc cref="MarketSolver.Consumption"/>
    public double Consumption(int zone) => Read(MarketValue.Consumption, zone);

    /// <inheritdoc cref="MarketSolver.Output"/>
    public double Output(int unit) => Read(MarketValue.Output, unit);

    /// <inheritdoc cref="MarketSolver.Flow"/>
    public double Flow(int line) => Read(MarketValue.Flow, line);

    /// <summary>A line's bounds, as the updates had left them.</summary>
    internal (double Min, double Max) Bounds(int line) =>
        (_data.Lower[_data.Layout.Units + line], _data.Upper[_data.Layout.Units + line]);

    /// <inheritdoc cref="MarketSolver.ShadowPrice"/>
    public double ShadowPrice(int limit) => Read(MarketValue.ShadowPrice, limit);

    /// <summary>A firm's output in all zones.</summary>
    public double FirmOutput(int firm) => Sums.Output[firm];

    /// <summary>
    /// A firm's output at the zone prices, less its production costs. Contracts and shadow prices are not settled.
    /// </summary>
    public double Profit(int firm) => Sums.Profit[firm];

    /// <summary>
    /// The Herfindahl–Hirschman index of a zone's output, from 0 to 10,000; NaN if it has none. A unit with no firm counts as a
    /// seller of its own.
    /// </summary>
    public double Concentration(int zone) => Sums.Concentration[zone];

    /// <summary>
    /// A zone's price if every firm took prices as given; NaN if that market has no equilibrium. The first call solves it.
    /// </summary>
    public double CompetitivePrice(int zone)
    {
        _competitive ??= SolveCompetitive();
        return _competitive[zone];
    }

    /// <summary>(price − competitive price) / |competitive price|; NaN if the competitive price is zero.</summary>
    public double Markup(int zone)
    {
        double competitive = CompetitivePrice(zone);
        return Math.Abs(competitive) > NegligiblePrice ? (Price(zone) - competitive) / Math.Abs(competitive) : double.NaN;
    }

    private Totals AddUp()
    {
        MarketLayout layout = _data.Layout;
        var totals = new Totals(new double[layout.Firms], new double[layout.Firms], new double[layout.Zones]);
        var sold = new double[layout.Zones];
        foreach (Group group in layout.Groups)
        {
            double output = 0, profit = 0, squares = 0, sales = 0;
            for (int unit = group.Start; unit < group.End; unit++)
            {
                // The production cost is the integral of the marginal cost, whose rising part applies only above zero.
                double quantity = Output(layout.UnitAt[unit]), sale = Math.Max(quantity, 0), power = _data.CostPower[unit] + 1;
                double risingCost = _data.CostSlope[unit] * Math.Pow(sale, power) / power;
                profit += ((Price(group.Zone) - _data.Cost[unit]) * quantity) - risingCost;
                output += quantity;
                sales += sale;
                squares += sale * sale;
            }

            sold[group.Zone] += sales;
            if (group.Firm == Group.NoFirm)
            {
                totals.Concentration[group.Zone] += squares;
                continue;
            }

            totals.Concentration[group.Zone] += sales * sales;
            totals.Output[group.Firm] += output;
            totals.Profit[group.Firm] += profit;
        }

        for (int zone = 0; zone < layout.Zones; zone++)
            totals.Concentration[zone] *= MonopolyConcentration / (sold[zone] * sold[zone]);
        return totals;
    }

    private double[] SolveCompetitive()
    {
        MarketData competitive = _data.Snapshot();
        for (int firm = 0; firm < competitive.Layout.Firms; firm++)
            competitive.Conduct(firm) = 0;
        using var solver = new MarketSolver(competitive);
        SolveResult result = solver.Solve();
        bool converged = result.Error <= CompetitiveTolerance;
        return [.. Enumerable.Range(0, _data.Layout.Zones).Select(zone => converged ? solver.Price(zone) : double.NaN)];
    }

    private sealed record Totals(double[] Output, double[] Profit, double[] Concentration);
}
