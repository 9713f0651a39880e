using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Tests.Markets;

public class SteepDemandTests
{
    // The solver's allowance is 2⁻⁵². The plain sums that judge it have errors of their own.
    private const double Rounding = 1e-15;

    [Theory]
    [InlineData("buyers-at-cap", 35)]
    [InlineData("steep-curve", 90)]
    public void The_merit_order_sets_the_price(string name, double price)
    {
        Market market = ((MarketModel)Model.Load(Folders.Case($"solvers/{name}.json"))).Market;
        using var solver = new MarketSolver(market);
        Assert.True(solver.Solve().Converged);
        Assert.Equal(price, solver.Price(0), 1e-8);
        Assert.InRange(new PlainMarket(market).Residual(solver, Rounding), 0, 1e-8);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Random_steep_markets_converge_cold_and_warm(bool isoelastic)
    {
        Demand Bent(Demand demand) => isoelastic && demand.Curve == Curve.LinearThrough
            ? Demand.Isoelastic(demand.First, demand.Second, demand.Elasticity)
            : demand;
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            Market market = seed % 10 == 0 ? RandomMarkets.Steep(random, 73, 2) : RandomMarkets.Steep(random, 3, 1 + seed);
            market = market with { Zones = [.. market.Zones.Select(Bent)] };
            var plain = new PlainMarket(market);
            using var solver = new MarketSolver(market);
            for (int step = 0; step < 5; step++)
            {
                double factor = 0.8 + (0.4 * random.NextDouble());
                MarketChange[] changes = [.. market.Zones.Select((demand, zone) => new MarketChange(
                    demand.Curve == Curve.Linear ? MarketField.Intercept : MarketField.Quantity, zone, factor * demand.First))];
                Array.ForEach(changes, plain.Apply);
                solver.Accepts(changes);
                Assert.True(solver.Solve().Converged, $"Seed {seed}, step {step}");
                Assert.InRange(plain.Residual(solver, Rounding), 0, 1.02e-8);
            }
        }
    }
}
