namespace ViRealtime.Markets;

/// <summary>A market's prices if every firm took them as given.</summary>
internal sealed class CompetitiveCase
{
    // The prices are reported if the residual is within this, even if the solve fell short of its tolerance.
    private const double Tolerance = 1e-6;

    // A competitive price this near to zero is zero within a solve's accuracy, and a markup over it would be noise.
    private const double NegligiblePrice = 1e-7;

    // Null if the case has no equilibrium.
    private readonly MarketValues? _values;

    /// <param name="data">The market.</param>
    /// <param name="equilibrium">Its equilibrium, which saves a solve if no firm has market power; null if not known.</param>
    public CompetitiveCase(MarketData data, MarketValues? equilibrium) =>
        _values = equilibrium is not null && !HasMarketPower(data) ? equilibrium : Solve(data);

    /// <summary>Whether any firm that owns something has a conduct above zero.</summary>
    public static bool HasMarketPower(MarketData data)
    {
        foreach (Portfolio portfolio in data.Layout.Regions.Portfolios)
        {
            if (data.Conduct(portfolio.Firm) > 0)
                return true;
        }

        return false;
    }

    /// <inheritdoc cref="MarketMeasure.Markup"/>
    public static double Markup(double price, double competitivePrice) =>
        Math.Abs(competitivePrice) > NegligiblePrice ? (price - competitivePrice) / Math.Abs(competitivePrice) : double.NaN;

    public double Price(int zone, int period) => _values?[MarketValue.Price, zone, period] ?? double.NaN;

    private static MarketValues? Solve(MarketData data)
    {
        MarketData competitive = data.Snapshot();
        for (int firm = 0; firm < competitive.Layout.Firms; firm++)
            competitive.Conduct(firm) = 0;
        using var solver = new MarketSolver(competitive);
        return solver.Solve().Error <= Tolerance ? solver.Report().Values : null;
    }
}
