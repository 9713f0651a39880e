using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;
using ViRealtime.Methods;

namespace ViRealtime.Tests.Markets;

[Trait("Category", "Kernel")]
public class TiedBidTests
{
    // At the price 40 it consumes 300.
    private static readonly Demand[] Load = [Demand.Linear(340, 1)];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Tied_bids_share_pro_rata_whatever_the_history(bool isGeneral)
    {
        Market market = ((MarketModel)Model.Load(Folders.Case("solvers/tied-bids.json"))).Market;
        using var solver = new MarketSolver(market, isGeneral ? new Newton() : null);
        Near.Equal([25, 125, 150], Outputs(solver, 3), 1e-6);
        foreach ((int unit, double cost) in new[] { (1, 39.0), (0, 39), (2, 41) })
        {
            solver.Accepts([new(MarketField.Cost, unit, cost)]);
            Assert.Equal(cost < 40, Outputs(solver, 3)[unit] > 99);
            solver.Accepts([new(MarketField.Cost, unit, 40)]);
            Near.Equal([25, 125, 150], Outputs(solver, 3), 1e-6);
        }
    }

    [Fact]
    public void Shares_are_of_the_ranges_and_include_buyers_and_firms_with_no_conduct()
    {
        using var solver = new MarketSolver(new Market
        {
            Zones = Load,
            Firms = [new Firm(0), new Firm(1)],
            Units =
            [
                new Unit(0, 40) { Min = 100, Max = 300 }, new Unit(0, 40) { Firm = 0, Max = 300 },
                new Unit(0, 40) { Min = -100, Max = 0 }, new Unit(0, 40) { Firm = 1, Max = 300 },
                new Unit(0, 40) { CostSlope = 1, Max = 300 },
            ],
        });
        Near.Equal([200, 150, -50, 0, 0], Outputs(solver, 5), 1e-6);
    }

    [Fact]
    public void Units_with_no_max_take_equal_parts_of_all_above_the_mins()
    {
        using var solver = new MarketSolver(new Market
        {
            Zones = Load,
            Units = [new Unit(0, 40) { Min = 20, Max = 500 }, new Unit(0, 40) { Min = 80 }, new Unit(0, 40)],
        });
        Near.Equal([20, 180, 100], Outputs(solver, 3), 1e-6);
    }

    [Fact]
    public void Shares_keep_limits_and_leave_binding_ones_binding()
    {
        using var solver = new MarketSolver(new Market
        {
            Zones = Load,
            Units = [new Unit(0, 40) { Max = 100 }, new Unit(0, 40) { Max = 300 }, new Unit(0, 40) { Max = 400 }],
            Limits = [new Limit(1000, new Dictionary<int, double> { [0] = 1, [1] = 1 })],
        });
        Near.Equal([37.5, 112.5, 150], Outputs(solver, 3), 1e-6);

        // The limit has no shadow price, as the third unit can make up the rest, but it is in the way of the full shares.
        solver.Accepts([new(MarketField.LimitMax, 0, 40)]);
        Near.Equal([10, 30, 260], Outputs(solver, 3), 1e-6);

        solver.Accepts([new(MarketField.UnitMax, 2, 200), new(MarketField.LimitMax, 0, 80)]);
        Near.Equal([20, 60, 200], Outputs(solver, 3), 1e-6);
        Assert.Equal(20, solver.ShadowPrice(0), 1e-6);
    }

    private static double[] Outputs(MarketSolver solver, int units)
    {
        Assert.True(solver.Solve().Converged);
        return [.. Enumerable.Range(0, units).Select(solver.Output)];
    }
}
