using ViRealtime.Markets;
using static ViRealtime.Tests.Markets.Grids.GridAssertions;

namespace ViRealtime.Tests.Markets.Grids;

[Trait("Category", "Kernel")]
public class GridObstacleTests
{
    private const double None = double.PositiveInfinity;

    // Zone 0 is an island that is always well, so that the first row of no table is at fault. Unit 1 feeds zones 2 and 3
    // from zone 1, and zone 4 is an island with a flat demand.
    private static readonly Market Sound = new()
    {
        Zones = [Demand.Fixed(10), Demand.Fixed(0), Demand.Fixed(20), Demand.Fixed(30), Demand.Linear(40, 0)],
        Units = [new Unit(0, 10) { Max = 50 }, new Unit(1, 10) { Max = 200 }, new Unit(4, 50)],
        Lines = [new Line(1, 2, -500, 500) { Reactance = 0.1 }, new Line(2, 3, -100, 100) { Reactance = 0.1 }],
        Stores = [new Store(0, 1, 1), new Store(0, 5, 100)],
        Limits = [Cap(unit: 0, weight: 1), Cap(unit: 1, weight: 1), Cap(unit: 2, weight: 1), Cap(unit: 2, weight: -1)],
        Periods = 3,
    };

    // Each has its update, and the obstacles that are a right answer.
    private static readonly Dictionary<string, (MarketChange[] Update, Obstacle[] Causes)> Cases = new()
    {
        ["a load is cut off"] = ([new(MarketField.Outage, 1, 1)], At(ObstacleKind.Shortfall, [3], [0, 1, 2])),
        ["a peak is above the capacity"] = (
            Series(MarketField.Quantity, 2, 20, 20, 171), At(ObstacleKind.Shortfall, [1, 2, 3], [2])),
        ["a unit must run above the load"] = (Series(MarketField.UnitMin, 1, 0, 51), At(ObstacleKind.Surplus, [1, 2, 3], [1])),
        ["a load is above its line's capacity"] = (
            Series(MarketField.Quantity, 3, 30, 101), At(ObstacleKind.Congestion, [1], [1])),
        ["a load rises faster than the ramp"] = (
            [new(MarketField.RampUp, 1, 10), .. Series(MarketField.Quantity, 2, 20, 20, 31)], At(ObstacleKind.Ramp, [1], [2])),
        ["a capacity falls faster than the ramp"] = (
            [new(MarketField.RampDown, 2, 10), new(MarketField.InitialOutput, 2, 50), .. Series(MarketField.UnitMax, 2, 50, 29)],
            At(ObstacleKind.Ramp, [2], [1])),
        ["a store is too slow to fill"] = ([new(MarketField.StoreFinal, 1, 16)], At(ObstacleKind.StoreLevel, [1], [2])),
        ["a store begins too full"] = (
            [new(MarketField.StoreInitial, 1, 106), new(MarketField.StoreFinal, 1, 0)], At(ObstacleKind.StoreLevel, [1], [0])),
        ["a limit is under the load"] = (
            Series(MarketField.LimitMax, 1, 500, 500, 49), At(ObstacleKind.LimitAgainstLoad, [1], [2])),
        ["a limit is under a unit's least output"] = (
            [new(MarketField.UnitMin, 2, 20), .. Series(MarketField.LimitMax, 2, 500, 19)],
            At(ObstacleKind.LimitBelowMustRun, [2], [1])),
        ["two limits contradict each other"] = (
            [new(MarketField.LimitMax, 2, 10), .. Series(MarketField.LimitMax, 3, 0, -11)],
            At(ObstacleKind.ConflictingLimits, [2, 3], [1])),
        ["a flat demand is above an unlimited unit's cost"] = (
            [new(MarketField.Weight, 2, 0, 2), .. Series(MarketField.Intercept, 4, 40, 40, 51)],
            At(ObstacleKind.UnboundedOutput, [2], [2])),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void An_obstacle_is_named_cold_and_warm_and_the_next_good_update_solves(string name)
    {
        (MarketChange[] update, Obstacle[] causes) = Cases[name];
        Market blocked = Sound.With(update);
        Assert.NotEqual(Existence.Equilibrium, PlainDispatch.Decide(blocked));
        using MarketSolver warm = Sound.Solved(), cold = new(blocked);
        MarketChange[] undo = [.. update.Select(change => change with { Value = warm.Data.ValueOf(change) })];
        warm.Accepts(update);

        // A second solve with no update in between says the same.
        foreach (MarketSolver solver in new[] { cold, warm, warm })
        {
            Assert.Equal(SolveStatus.Infeasible, solver.Solve().Status);
            Assert.Contains(solver.Obstacle.Value, causes);
        }

        cold.ClearsAfter(blocked, undo);
        warm.ClearsAfter(blocked, undo);
    }

    [Theory]
    [InlineData(170, true)]
    [InlineData(170.0001, false)]
    public void A_load_can_take_all_of_the_capacity_and_no_more(double load, bool isMet)
    {
        Market market = Sound.With(new MarketChange(MarketField.Quantity, 2, load));
        using var solver = new MarketSolver(market);
        Assert.Equal(isMet, solver.HasDecided(market, solver.Solve(), "") is not null);
    }

    [Fact]
    public void A_price_cap_turns_a_shortfall_into_shed_load()
    {
        Market cutOff = Sound.With(new MarketChange(MarketField.Outage, 1, 1));
        using var solver = new MarketSolver(cutOff);
        Assert.Equal(SolveStatus.Infeasible, solver.Solve().Status);
        Market capped = solver.ClearsAfter(cutOff, new MarketChange(MarketField.PriceCap, 0, 900));
        solver.Has(MarketValue.Shed, [0, 0, 0, 30]);
        solver.Accepts([new MarketChange(MarketField.PriceCap, 0, None)]);
        Assert.Equal(SolveStatus.Infeasible, solver.Solve().Status);
        solver.ClearsAfter(capped, new MarketChange(MarketField.PriceCap, 0, 800));
    }

    private static Limit Cap(int unit, double weight) => new(500, new Dictionary<int, double> { [unit] = weight });

    private static Obstacle[] At(ObstacleKind kind, int[] rows, int[] periods) =>
        [.. from row in rows from period in periods select new Obstacle(kind, row) { Period = period }];
}
