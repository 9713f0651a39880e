using ViRealtime.Markets;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Tests.Markets;

[Trait("Category", "Kernel")]
public class MarketPropertyTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Random_markets_reach_an_equilibrium_without_allocating_and_warm_equals_cold(bool isoelastic, bool curved)
    {
        for (int seed = 0; seed < 250; seed++)
        {
            var random = new Random(seed);
            Market market = RandomMarkets.Awkward(random, isoelastic, curved);
            var plain = new PlainMarket(market);
            using var warm = new MarketSolver(market);
            for (int step = 0; step < 8; step++)
            {
                int count = step == 0 ? 0 : random.Next(1, 5);
                MarketChange[] changes = [.. Enumerable.Range(0, count).Select(_ => RandomMarkets.Change(random, market))];
                Array.ForEach(changes, plain.Apply);
                long before = GC.GetAllocatedBytesForCurrentThread();
                bool applied = warm.TryUpdate(changes, out _);
                SolveResult result = warm.Solve();
                long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
                Assert.True(
                    applied && result.Converged && (allocated == 0 || seed < 5),
                    $"Seed {seed}, step {step}: {result}, {allocated} bytes");
                Assert.Equal(result.Error, plain.Residual(warm), 2e-10);
            }

            using var cold = new MarketSolver(plain.Market);
            Assert.True(cold.Solve().Converged, $"Seed {seed}");
            Assert.InRange(plain.Residual(cold), 0, 1.02e-8);

            double[] Prices(MarketSolver solver) => [.. Enumerable.Range(0, market.Zones.Count).Select(solver.Price)];

            // Isoelastic zones that lines or limits join can have several equilibria, and both answers have been checked.
            bool isUnique = !isoelastic || market.Lines.Count + market.Limits.Count == 0;
            if (isUnique)
                Near.Equal(Prices(cold), Prices(warm), 1e-5);
            NoFirmGains(random, plain, warm);
        }
    }

    [Fact]
    public void A_large_market_is_solved_cold_and_warm_in_memory_linear_in_its_units()
    {
        Market market = RandomMarkets.Large(30_000);
        var plain = new PlainMarket(market);
        using MarketSolver solver = new(market), small = new(RandomMarkets.Large(1_000));
        foreach (double factor in new[] { 1, 1.03, 0.5 })
        {
            var change = new MarketChange(MarketField.Quantity, 0, factor * market.Zones[0].First);
            plain.Apply(change);
            solver.Accepts([change]);
            Assert.True(solver.Solve().Converged);
            Assert.InRange(plain.Residual(solver), 0, 2e-8);
        }

        Assert.InRange(solver.PooledBytes, small.PooledBytes + 1, 36 * small.PooledBytes);
    }

    [Fact]
    public void A_market_of_many_zones_is_solved_cold_and_warm_in_memory_linear_in_its_zones()
    {
        Market market = RandomMarkets.Mesh(1_000);
        var plain = new PlainMarket(market);
        using MarketSolver solver = new(market), small = new(RandomMarkets.Mesh(100));
        for (int line = 0; line < 4; line++)
        {
            var outage = new MarketChange(MarketField.Outage, 100 * line, 1);
            plain.Apply(outage);
            solver.Accepts([outage]);
            SolveResult result = solver.Solve();
            Assert.True(result.Converged && (line == 0 || result.Iterations <= 3), $"{result}");
            Assert.InRange(plain.Residual(solver), 0, 1.02e-8);
        }

        Assert.InRange(solver.PooledBytes, small.PooledBytes + 1, 12 * small.PooledBytes);
    }

    [Fact]
    public void An_update_with_hundreds_of_pivots_stays_warm_and_allocates_nothing()
    {
        // Only price takers with flat costs, so that each unit that starts or stops takes two pivots.
        Market large = RandomMarkets.Large(10_000);
        Market market = large with { Units = [.. large.Units.Select(unit => unit with { Firm = null, CostSlope = 0 })] };
        var plain = new PlainMarket(market);
        using var solver = new MarketSolver(market);
        solver.Solve();
        foreach ((int round, double factor) in Enumerable.Index([1.2, 1, 0.8]))
        {
            MarketChange[] change = [new(MarketField.Quantity, 0, factor * market.Zones[0].First)];
            plain.Apply(change[0]);
            solver.Accepts(change);
            long systems = solver.SystemsSolved, before = GC.GetAllocatedBytesForCurrentThread();
            SolveResult result = solver.Solve();
            Assert.True(GC.GetAllocatedBytesForCurrentThread() == before || round == 0);
            Assert.True(result.Converged && result.Iterations <= 3 && solver.SystemsSolved - systems > 100, $"{result}");
            Assert.InRange(plain.Residual(solver), 0, 2e-8);
        }
    }

    private static void NoFirmGains(Random random, PlainMarket plain, MarketSolver solver)
    {
        IReadOnlyList<Unit> units = plain.Market.Units;
        IEnumerable<Unit> owned = units.Where(unit => unit.Firm is not null);
        foreach ((int? firm, int zone) in owned.Select(unit => (unit.Firm, unit.Zone)).Distinct())
        {
            // Under isoelastic demand a profit need not be concave, so only nearby outputs are tried.
            bool isLocal = plain.Market.Zones[zone].Curve == Curve.Isoelastic;
            foreach (double size in isLocal ? [1e-4 * solver.Consumption(zone)] : new[] { 0.01, 1, 100 })
            {
                double Deviation() => size * ((2 * random.NextDouble()) - 1);
                double[] outputs = [.. units.Select((unit, i) => Math.Clamp(solver.Output(i) + Deviation(), unit.Min, unit.Max))];
                Assert.True(plain.Gain(solver, firm.Value, zone, i => outputs[i]) <= 1e-5);
            }
        }
    }
}
