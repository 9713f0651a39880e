using ViRealtime.Traffic;

namespace ViRealtime.Tests.Traffic;

[Trait("Category", "Kernel")]
public sealed class RebateTests
{
    // Empty, the first link costs 10 − 4 and the second 12; each trip adds 0.1 to either.
    private static readonly TrafficProblem Pair = new()
    {
        NodeCount = 2,
        ZoneCount = 2,
        TollFactor = 2,
        Links = new[]
        {
            new Link(0, 1, 100, 10) { Alpha = 1, Power = 1, Toll = -2 },
            new Link(0, 1, 120, 12) { Alpha = 1, Power = 1 },
        },
        Demand = new[] { new PairDemand(0, 1, 100) },
    };

    [Fact]
    public void A_negative_toll_draws_trips_and_may_be_changed_back_to()
    {
        using var solver = new TrafficSolver(Pair);
        foreach ((double toll, double flow) in new[] { (-2.0, 80.0), (1, 50), (-1, 70), (-2, 80) })
        {
            Assert.True(solver.TryUpdate([TrafficChange.Toll(0, toll)], out _));
            Assert.True(solver.Solve(new SolveOptions { Tolerance = 1e-12 }).Converged);
            Assert.Equal(flow, solver.Flow(0), 1e-8);
        }
    }

    [Fact]
    public void A_class_that_values_the_rebate_more_takes_it_first()
    {
        VehicleClass Class(double factor) => new() { Demand = new[] { new PairDemand(0, 1, 70) }, TollFactor = factor };
        using var solver = new TrafficSolver(Pair with { Demand = default, Classes = [Class(0), Class(5)] });
        Assert.True(solver.Solve(new SolveOptions { Tolerance = 1e-12 }).Converged);
        Near.Equal([10, 70], [solver.Vehicles(0, 0), solver.Vehicles(0, 1)], 1e-8);
        Assert.Throws<ArgumentException>(
            () => new TrafficSolver(Pair with { Demand = default, Classes = [Class(0), Class(5.1)] }));
    }

    [Fact]
    public void No_change_can_make_a_cost_negative()
    {
        using var solver = new TrafficSolver(Pair);
        Assert.False(solver.TryUpdate([TrafficChange.Toll(0, -2.1)], out _));
        Assert.False(solver.TryUpdate([TrafficChange.Toll(1, -0.1)], out _));
        Assert.False(solver.TryUpdate([TrafficChange.FreeFlowTime(0, 3.9)], out _));
        Assert.True(solver.TryUpdate([TrafficChange.FreeFlowTime(0, 4)], out _));
        Assert.True(solver.Solve().Converged);
        Assert.Equal(4, solver.Cost(0), 1e-8);
    }
}
