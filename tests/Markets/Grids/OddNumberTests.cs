using ViRealtime.Markets;
using ViRealtime.Perf.Markets;
using static ViRealtime.Tests.Markets.Grids.GridAssertions;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>Numbers far from a market's usual ones, and prices that nothing pins down.</summary>
public class OddNumberTests
{
    private const double None = double.PositiveInfinity;

    // A cold solve of an ordinary market takes about twenty.
    private const int MostIterations = 60;

    private static readonly Market Grid = SyntheticGrids.Hour(300);

    private static readonly Dictionary<string, Func<double, Market>> WaysToSayNone = new()
    {
        ["a limit"] = huge => Grid with { Limits = [new Limit(huge, Grid.Units.Index().ToDictionary(u => u.Index, _ => 1.0))] },
        ["a price cap and floor"] = huge => Grid with { PriceCap = huge, PriceFloor = -huge },
        ["the cost of a backstop"] = huge => Grid with { Units = [.. Grid.Units, new Unit(0, huge)] },
        ["the capacities of backstops"] = huge => Grid with
        {
            Units = [.. Grid.Units, .. Grid.Zones.Select((_, zone) => new Unit(zone, 1e5) { Max = huge })],
        },
    };

    public static TheoryData<string> Ways => [.. WaysToSayNone.Keys];

    [Theory]
    [MemberData(nameof(Ways))]
    public void A_huge_number_that_stands_for_none_changes_nothing(string way)
    {
        using var plain = new MarketSolver(Grid);
        double cost = plain.Clears(Grid).Cost;
        foreach (double huge in new[] { 1e9, 1e20 })
        {
            using var solver = new MarketSolver(WaysToSayNone[way](huge));
            SolveResult result = solver.Solve();
            Assert.True(result.Converged && result.Iterations < MostIterations, $"{huge}: {result}");
            Assert.Equal(cost, solver.Report().TotalCost(), 1e-4);
        }
    }

    [Theory]
    [InlineData(0.01, None)]
    [InlineData(0.01, 3000)]
    [InlineData(0.001, None)]
    [InlineData(0.001, 3000)]
    public void Market_power_over_inelastic_demand_lifts_prices_far_above_costs_in_few_steps(double elasticity, double cap)
    {
        // Every fifth zone keeps a fixed load, at which the cap applies.
        Demand DemandOf(Demand load, int zone) =>
            load.First > 0 && zone % 5 > 0 ? Demand.LinearThrough(load.First, 30, elasticity) : load;
        Market market = Grid with
        {
            Zones = [.. Grid.Zones.Select(DemandOf)],
            Regions = [[.. Enumerable.Range(0, Grid.Zones.Count)]],
            Firms = [new Firm(), new Firm()],
            Units = [.. Grid.Units.Select((unit, index) => unit with { Firm = index % 2 })],
            PriceCap = cap,
        };
        using var solver = new MarketSolver(market);
        SolveResult result = solver.Solve();
        solver.HasCleared(market, result, "");
        Assert.InRange(result.Iterations, 1, MostIterations);
        Assert.InRange(solver.Price(0), 500, cap + Tolerance);
    }

    [Fact]
    public void A_tolerance_under_the_rounding_ends_soon_and_at_the_answer()
    {
        using var solver = new MarketSolver(Grid);
        SolveResult result = solver.Solve(new SolveOptions { Tolerance = 1e-16 });
        Assert.Equal(SolveStatus.Stalled, result.Status);
        Assert.InRange(result.Iterations, 1, MostIterations);
        Assert.InRange(new PlainGrid(Grid, solver.Read).Error, 0, Tolerance);
    }

    [Theory]
    [InlineData(None)]
    [InlineData(1000)]
    public void An_island_with_nothing_marginal_has_the_prices_nearest_to_zero(double cap)
    {
        // The load takes exactly all of unit 0. Zone 1 has an idle unit, and zone 2 has nothing.
        var joined = new Market
        {
            Zones = [Demand.Fixed(50), Demand.Fixed(0), Demand.Fixed(0)],
            Units = [new Unit(0, 20) { Max = 50 }, new Unit(1, 70) { Max = 50 }],
            Lines = [new Line(0, 1, -99, 99) { Reactance = 0.1 }, new Line(0, 2, -99, 99) { Reactance = 0.1 }],
            PriceCap = cap,
        };
        using MarketSolver warm = joined.Solved();
        warm.Has(MarketValue.Price, [20, 20, 20]);
        Market apart = warm.ClearsAfter(joined, new(MarketField.Outage, 0, 1), new(MarketField.Outage, 1, 1));
        using MarketSolver cold = apart.Solved();
        warm.Has(MarketValue.Price, [20, 0, 0]);
        cold.Has(MarketValue.Price, [20, 0, 0]);
    }

    [Fact]
    public void A_flat_demand_above_the_cap_is_named_and_has_no_price()
    {
        using var solver = new MarketSolver(new Market
        {
            Zones = [Demand.Fixed(10), Demand.Linear(intercept: 200, slope: 0)],
            Units = [new Unit(0, 20) { Max = 50 }],
            Lines = [new Line(0, 1, -None, None) { Reactance = 0.1 }],
            PriceCap = 100,
        });
        Assert.Equal(SolveStatus.Infeasible, solver.Solve().Status);
        Assert.Equal(new Obstacle(ObstacleKind.UnboundedConsumption, 1), solver.Obstacle);
        Assert.Equal(double.NaN, solver.Price(0));
    }

    [Fact]
    public void A_store_that_runs_empty_is_not_blamed_for_a_shortfall()
    {
        using var solver = new MarketSolver(new Market
        {
            Periods = 2,
            Zones = [Demand.Fixed(0)],
            Series = Series(MarketField.Quantity, 0, 10, 100),
            Units = [new Unit(0, 20) { Max = 50 }],
            Stores = [new Store(0, Power: 100, Energy: 20)],
        });
        Assert.Equal(SolveStatus.Infeasible, solver.Solve().Status);
        Assert.Equal(new Obstacle(ObstacleKind.Shortfall, 0) { Period = 1 }, solver.Obstacle);
    }

    [Fact]
    public void The_manual_s_battery_fills_before_the_line_does()
    {
        using MarketSolver solver = new Market
        {
            Periods = 2,
            Zones = [Demand.Fixed(0), Demand.Fixed(60)],
            Lines = [new Line(From: 0, To: 1, Min: -100, Max: 100) { Reactance = 0.001 }],
            Units = [new Unit(Zone: 0, Cost: 20) { Max = 200 }, new Unit(Zone: 1, Cost: 80) { Max = 200 }],
            Stores = [new Store(Zone: 1, Power: 30, Energy: 30)],
            Series = [new MarketChange(MarketField.Quantity, Row: 1, Value: 150) { Period = 1 }],
        }.Solved();
        solver.HasOverTime(MarketValue.Price, row: 1, [20, 80]);
        solver.HasOverTime(MarketValue.Level, row: 0, [30, 0]);
    }
}
