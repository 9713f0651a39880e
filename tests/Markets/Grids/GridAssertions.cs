using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>Judges solves by <see cref="PlainGrid"/> and <see cref="PlainDispatch"/>.</summary>
internal static class GridAssertions
{
    /// <summary>Ten times the default tolerance, since a schedule's error adds up over its periods and steps.</summary>
    public const double Tolerance = 1e-7;

    /// <summary>Solves a market, and asserts that the answer is an equilibrium.</summary>
    public static MarketSolver Solved(this Market market)
    {
        var solver = new MarketSolver(market);
        solver.Clears(market);
        return solver;
    }

    /// <summary>Solves, and asserts that the answer is an equilibrium of a market.</summary>
    public static PlainGrid Clears(this MarketSolver solver, Market market, string context = "") =>
        solver.HasCleared(market, solver.Solve(), context);

    /// <summary>Applies an update, solves, and asserts that the answer is an equilibrium of the market that it returns.</summary>
    public static Market ClearsAfter(this MarketSolver solver, Market market, params MarketChange[] update)
    {
        solver.Accepts(update);
        Market changed = market.With(update);
        solver.Clears(changed);
        return changed;
    }

    public static PlainGrid HasCleared(this MarketSolver solver, Market market, SolveResult result, string context)
    {
        Assert.True(result.Converged && solver.Obstacle is null, $"{context}: {result}, {solver.Obstacle}");
        var plain = new PlainGrid(market, solver.Read);
        Assert.True(plain.Error <= Tolerance, $"{context}: {result}, but the {plain.Worst} is off by {plain.Error}");
        return plain;
    }

    /// <summary>
    /// Asserts that a solve has found an equilibrium if the market has one, and otherwise has named a fitting obstacle.
    /// </summary>
    /// <returns>The equilibrium; null if there is none.</returns>
    public static PlainGrid HasDecided(this MarketSolver solver, Market market, SolveResult result, string context)
    {
        // An answer that meets the conditions is its own proof.
        Existence existence = result.Converged ? Existence.Equilibrium : PlainDispatch.Decide(market);
        if (existence == Existence.Equilibrium)
            return solver.HasCleared(market, result, context);
        Assert.True(result.Status == SolveStatus.Infeasible && solver.Obstacle is not null, $"{context}: {result}; {existence}");
        Assert.True(
            existence == Existence.NoDispatch
            || solver.Obstacle.Value.Kind is ObstacleKind.UnboundedOutput or ObstacleKind.UnboundedConsumption,
            $"{context}: {solver.Obstacle}, but a dispatch is feasible");
        return null;
    }

    /// <summary>Asserts one value of the first rows of its table.</summary>
    public static void Has(this MarketSolver solver, MarketValue value, double[] expected, int period = 0) =>
        Near.Equal(expected, [.. expected.Select((_, row) => solver.Read(value, row, period))], 1e-6);

    /// <summary>Asserts one value of a row in the first periods.</summary>
    public static void HasOverTime(this MarketSolver solver, MarketValue value, int row, double[] expected) =>
        Near.Equal(expected, [.. expected.Select((_, period) => solver.Read(value, row, period))], 1e-6);

    /// <summary>A number of a row, for each period in turn.</summary>
    public static MarketChange[] Series(MarketField field, int row, params double[] values) =>
        [.. values.Select((value, period) => new MarketChange(field, row, value) { Period = period })];
}
