using ViRealtime.Markets;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Tests.Markets;

/// <summary>The work of warm solves in large markets, counted in iterations and linear systems.</summary>
public class LargeUpdateTests
{
    [Fact]
    public void Moving_one_demand_among_many_units_takes_one_step_and_one_to_polish()
    {
        Market market = RandomMarkets.Large(60_000);
        var plain = new PlainMarket(market);
        using var solver = new MarketSolver(market);
        solver.Solve();
        foreach (double factor in new[] { 1.01, 0.99, 1.005 })
        {
            SolveResult result = Update(plain, solver, [new(MarketField.Quantity, 0, factor * market.Zones[0].First)]);
            Assert.InRange(result.Iterations, 1, 2);
        }
    }

    [Fact]
    public void Moving_every_demand_among_many_zones_takes_fewer_systems_than_a_cold_solve()
    {
        Market market = RandomMarkets.Mesh(6_000);
        var plain = new PlainMarket(market);
        var random = new Random(1);
        using var solver = new MarketSolver(market);
        solver.Solve();
        long cold = solver.SystemsSolved;
        MarketChange Move(Demand demand, int zone) =>
            new(MarketField.Quantity, zone, demand.First * (0.985 + (0.03 * random.NextDouble())));
        for (int round = 0; round < 2; round++)
        {
            long before = solver.SystemsSolved;
            Update(plain, solver, [.. market.Zones.Select(Move)]);
            Assert.InRange(solver.SystemsSolved - before, 1, cold - 1);
        }
    }

    private static SolveResult Update(PlainMarket plain, MarketSolver solver, MarketChange[] changes)
    {
        Array.ForEach(changes, plain.Apply);
        solver.Accepts(changes);
        SolveResult result = solver.Solve();
        Assert.True(result.Converged, $"{result}");
        Assert.InRange(plain.Residual(solver), 0, 2e-8);
        return result;
    }
}
