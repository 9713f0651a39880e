namespace ViRealtime.Markets;

/// <summary>A copy of one solve's answer, and what analysts derive from it. That is worked out when it is first asked for.</summary>
public sealed class MarketReport
{
    private readonly MarketData _data;
    private readonly double[] _x;
    private readonly (double Price, double Consumption)[] _zones;
    private Totals? _totals;
    private double[]? _competitive;

    internal MarketReport(MarketData data, double[] x, (double Price, double Consumption)[] zones) => (_data, _x, _zones) = (data, x, zones);

    private Totals Sums => _totals ??= AddUp();

    /// <inheritdoc cref="MarketSolver.Price"/>
    public double Price(int zone) => _zones[zone].Price;

    /// <inheritdoc cref="MarketSolver.Consumption"/>
    public double Consumption(int zone) => _zones[zone].Consumption;

    /// <inheritdoc cref="MarketSolver.Output"/>
    public double Output(int unit) => _x[_data.Layout.PositionOf[unit]];

    /// <inheritdoc cref="MarketSolver.Flow"/>
    public double Flow(int line) => _x.AsSpan(_data.Layout.Units, _data.Layout.Lines)[line];

    /// <summary>A line's bounds, as the updates had left them.</summary>
    internal (double Min, double Max) Bounds(int line) => (_data.Lower[_data.Layout.Units + line], _data.Upper[_data.Layout.Units + line]);

    /// <inheritdoc cref="MarketSolver.ShadowPrice"/>
    public double ShadowPrice(int limit) => _x.AsSpan(_data.Layout.FirstLimit, _data.Layout.Limits)[limit];

    /// <summary>A firm's output in all zones.</summary>
    public double FirmOutput(int firm) => Sums.Output[firm];

    /// <summary>A firm's output at the zone prices, less its production costs. Contracts and shadow prices are not settled.</summary>
    public double Profit(int firm) => Sums.Profit[firm];

    /// <summary>
    /// The Herfindahl–Hirschman index of a zone's output, from 0 to 10,000; NaN if it has none. A unit with no firm counts as a
    /// seller of its own.
    /// </summary>
    public double Concentration(int zone) => Sums.Concentration[zone];

    /// <summary>A zone's price if every firm took prices as given; NaN if that market has no equilibrium. The first call solves it.</summary>
    public double CompetitivePrice(int zone) => (_competitive ??= SolveCompetitive())[zone];

    /// <summary>(price − competitive price) / |competitive price|; NaN if the competitive price is zero.</summary>
    public double Markup(int zone) => Math.Abs(CompetitivePrice(zone)) is var size && size > 1e-7 ? (Price(zone) - CompetitivePrice(zone)) / size : double.NaN;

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
                double q = _x[unit], positive = Math.Max(q, 0), power = _data.CostPower[unit] + 1;
                profit += ((Price(group.Zone) - _data.Cost[unit]) * q) - (_data.CostSlope[unit] * Math.Pow(positive, power) / power);
                (output, sales, squares) = (output + q, sales + positive, squares + (positive * positive));
            }

            sold[group.Zone] += sales;
            totals.Concentration[group.Zone] += group.Firm < 0 ? squares : sales * sales;
            if (group.Firm >= 0)
                (totals.Output[group.Firm], totals.Profit[group.Firm]) = (totals.Output[group.Firm] + output, totals.Profit[group.Firm] + profit);
        }

        for (int zone = 0; zone < layout.Zones; zone++)
            totals.Concentration[zone] *= 10_000 / (sold[zone] * sold[zone]);
        return totals;
    }

    private double[] SolveCompetitive()
    {
        MarketData competitive = _data.Snapshot();
        for (int firm = 0; firm < competitive.Layout.Firms; firm++)
            competitive.Conduct(firm) = 0;
        using var solver = new MarketSolver(competitive);
        bool converged = solver.Solve().Error <= 1e-6;
        return [.. Enumerable.Range(0, _zones.Length).Select(zone => converged ? solver.Price(zone) : double.NaN)];
    }

    private sealed record Totals(double[] Output, double[] Profit, double[] Concentration);
}
