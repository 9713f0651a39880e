using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Tests.Markets;

/// <summary>No zone consumes less than nothing, and what follows from that.</summary>
public class ConsumptionTests
{
    // A zone with no units, which would like to sell its consumption to a dear neighbour.
    private static readonly Market EmptyNeighbour = new()
    {
        Zones = [Demand.Linear(20, 1), Demand.Linear(100, 1)],
        Units = [new Unit(1, 10) { Max = 30 }],
        Lines = [new Line(0, 1, -200, 200)],
    };

    [Fact]
    public void A_zone_with_no_units_exports_nothing()
    {
        using var solver = new MarketSolver(((MarketModel)Model.Load(Folders.Case("solvers/empty-exporter.json"))).Market);
        Assert.True(solver.Solve().Converged);
        Near.Equal([0, 0, 640, 640], [solver.Consumption(0), solver.Flow(0), solver.Price(0), solver.Price(1)], 1e-7);
    }

    [Fact]
    public void A_flat_curve_buys_any_amount_but_sells_nothing()
    {
        using var solver = new MarketSolver(EmptyNeighbour with { Zones = [Demand.Linear(20, 0), Demand.Linear(100, 1)] });
        Assert.True(solver.Solve().Converged);
        Near.Equal([0, 70], [solver.Consumption(0), solver.Price(0)], 1e-7);
        solver.Accepts([new(MarketField.UnitMax, 0, 150)]);
        Assert.True(solver.Solve().Converged);
        Near.Equal([70, 20], [solver.Consumption(0), solver.Price(1)], 1e-7);
    }

    [Fact]
    public void A_price_that_is_not_unique_is_the_least()
    {
        // Power passes from zone 0 through zone 1 to zone 2 on two full lines, so any price from 30 to 90 suits zone 1.
        using var solver = new MarketSolver(new Market
        {
            Zones = [Demand.Linear(50, 1), Demand.Linear(5, 1), Demand.Linear(100, 1), Demand.Linear(7, 1)],
            Units = [new Unit(0, 30)],
            Lines = [new Line(0, 1, -10, 10), new Line(1, 2, -10, 20), new Line(3, 2, -10, 10)],
        });
        double[] Prices()
        {
            Assert.True(solver.Solve().Converged);
            return [.. Enumerable.Range(0, 4).Select(solver.Price)];
        }

        Near.Equal([30, 90, 90, 90], Prices(), 1e-7);
        solver.Accepts([new(MarketField.LineMax, 1, 10), new(MarketField.Outage, 2, 1)]);
        Near.Equal([30, 30, 90, 7], Prices(), 1e-7);
        solver.Accepts([new(MarketField.Outage, 0, 1), new(MarketField.Outage, 2, 0)]);
        Near.Equal([30, 100, 100, 100], Prices(), 1e-7);
    }

    [Theory]
    [InlineData(ObstacleKind.Shortfall, -1, MarketField.UnitMax, 0, 15, 100)]
    [InlineData(ObstacleKind.Shortfall, 2, MarketField.Outage, 1, 1, 0)]
    [InlineData(ObstacleKind.Congestion, 1, MarketField.LineMax, 1, 15, 50)]
    [InlineData(ObstacleKind.Congestion, 2, MarketField.LineMin, 2, 5, 0)]
    [InlineData(ObstacleKind.LimitAgainstLoad, 0, MarketField.LimitMax, 0, 15, 100)]
    public void What_cannot_be_delivered_is_named_and_the_next_update_solves(
        ObstacleKind cause, int culprit, MarketField field, int row, double bad, double good)
    {
        var market = new Market
        {
            Zones = [.. Enumerable.Repeat(Demand.Linear(5, 1), 4)],
            Units = [new Unit(0, 30) { Max = 100 }, new Unit(2, 0) { Min = -20, Max = -20 }],
            Lines = [new Line(0, 1, -50, 50), new Line(1, 2, -50, 50), new Line(3, 0, 0, 50)],
            Limits = [new Limit(100, new Dictionary<int, double> { [0] = 1 })],
        };
        using var solver = new MarketSolver(market);
        for (int round = 0; round < 2; round++)
        {
            solver.Accepts([new(field, row, bad)]);
            Assert.Equal((SolveStatus.Infeasible, cause), (solver.Solve().Status, solver.Obstacle?.Kind));
            Assert.True(culprit < 0 || culprit == solver.Obstacle?.Row);
            solver.Accepts([new(field, row, good)]);
            Assert.True(solver.Solve().Converged && solver.Obstacle is null);
            Near.Equal([20, 30], [solver.Output(0), solver.Price(2)], 1e-7);
        }
    }

    [Fact]
    public void An_empty_linear_zone_does_not_supply_an_isoelastic_one()
    {
        using var solver = new MarketSolver(
            EmptyNeighbour with { Zones = [Demand.Linear(20, 1), Demand.Isoelastic(10, 50, 2)], Units = [] });
        Assert.Equal(SolveStatus.Infeasible, solver.Solve().Status);
        Assert.Equal(new Obstacle(ObstacleKind.NoSupply, 1), solver.Obstacle);
    }

    [Fact]
    public void Markets_with_buyers_and_outages_converge_without_allocating_unless_some_zones_cannot_be_supplied()
    {
        int infeasible = 0, withPremium = 0;
        for (int seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            Market market = RandomMarkets.Scarce(random, isForced: true) with { Limits = [] };
            if (market.Zones.Count > 8)
                continue;
            var plain = new PlainMarket(market);
            using var warm = new MarketSolver(market);
            for (int step = 0; step < 6; step++)
            {
                MarketChange[] change = step % 2 == 1 && market.Lines.Count > 0
                    ? [new(MarketField.Outage, random.Next(market.Lines.Count), random.Next(2))]
                    : [RandomMarkets.Change(random, market)];
                long before = GC.GetAllocatedBytesForCurrentThread();
                bool applied = warm.TryUpdate(change, out _);
                SolveResult result = warm.Solve();
                Assert.True(GC.GetAllocatedBytesForCurrentThread() == before || seed < 20 || !applied, $"Seed {seed}");
                if (applied)
                    plain.Apply(change[0]);
                SolveStatus expected = CanBeSupplied(plain.Market) ? SolveStatus.Converged : SolveStatus.Infeasible;
                Assert.Equal((seed, expected), (seed, result.Status));
                if (!result.Converged)
                {
                    infeasible++;
                    continue;
                }

                using var cold = new MarketSolver(plain.Market);
                Assert.True(cold.Solve().Converged);
                Assert.InRange(plain.Residual(warm), 0, 1.02e-8);
                int[] zones = [.. Enumerable.Range(0, market.Zones.Count)];
                Near.Equal([.. zones.Select(cold.Price)], [.. zones.Select(warm.Price)], 1e-5);
                withPremium += zones.Any(zone => warm.Consumption(zone) < 1e-8 && warm.Price(zone) > 300) ? 1 : 0;
            }
        }

        Assert.True(infeasible > 20 && withPremium > 20, $"{infeasible}, {withPremium}");
    }

    // Gale's theorem: every set of zones must be able to produce and import at least nothing.
    private static bool CanBeSupplied(Market market) => Enumerable.Range(1, (1 << market.Zones.Count) - 1).All(set =>
    {
        bool Has(int zone) => ((set >> zone) & 1) == 1;
        IEnumerable<Line> crossing = market.Lines.Where(line => !line.Outage && Has(line.From) != Has(line.To));
        double imports = crossing.Sum(line => Has(line.To) ? line.Max : -line.Min);
        return market.Units.Where(unit => Has(unit.Zone)).Sum(unit => unit.Max) + imports >= 0;
    });
}
