using ViRealtime.Markets;
using static ViRealtime.Tests.Markets.Grids.GridAssertions;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>Offers, ties and market power whose outcomes can be worked out by hand.</summary>
[Trait("Category", "Kernel")]
public class CompetitionTests
{
    private const double None = double.PositiveInfinity;

    // p = 100 − D, cut into two zones, with two Cournot firms whose cost is 20.
    private static readonly Market Duopoly = new()
    {
        Zones = [Demand.Linear(100, 2), Demand.Linear(100, 2)],
        Units = [new Unit(0, 20) { Firm = 0 }, new Unit(1, 20) { Firm = 1 }],
        Firms = [new Firm(), new Firm()],
        Lines = [new Line(0, 1, -None, None) { Reactance = 0.1 }],
        Regions = [[0, 1]],
    };

    [Fact]
    public void A_demand_that_is_cut_in_two_keeps_its_cournot_price_within_a_region()
    {
        using MarketSolver joined = Duopoly.Solved(), apart = (Duopoly with { Regions = [] }).Solved();
        joined.Has(MarketValue.Price, [140.0 / 3, 140.0 / 3]);
        apart.Has(MarketValue.Price, [60, 60]);
    }

    // The firms' conditions are p − 20 = q₀ − 30 and p − 20 = q₁.
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_contract_counts_wherever_in_the_region_it_is(int zone)
    {
        using MarketSolver solver = Duopoly.Solved();
        solver.ClearsAfter(Duopoly, new MarketChange(MarketField.Contract, 0, 30, zone));
        solver.Has(MarketValue.Output, [140.0 / 3, 50.0 / 3]);
    }

    [Fact]
    public void A_firm_at_a_bus_with_fixed_load_faces_the_rest_of_its_region_s_demand()
    {
        using MarketSolver solver = (Duopoly with { Zones = [Demand.Fixed(10), Demand.Linear(100, 1)] }).Solved();
        solver.Has(MarketValue.Output, [30, 30]);
        solver.Has(MarketValue.Price, [50, 50]);
    }

    [Fact]
    public void A_zone_whose_curve_is_below_the_price_consumes_nothing()
    {
        Market market = Duopoly with { Zones = [Demand.Linear(10, 1), Demand.Linear(100, 1)], Units = [new Unit(1, 20)] };
        using MarketSolver solver = market.Solved();
        solver.Has(MarketValue.Consumption, [0, 80]);
        solver.Has(MarketValue.Price, [20, 20]);
    }

    // The price is on a step, between two, on the last step beyond its end, and above all of them at the unit's capacity.
    [Theory]
    [InlineData(25, 10, 15)]
    [InlineData(45, 20, 25)]
    [InlineData(85, 50, 35)]
    [InlineData(120, 60, 60)]
    public void Demand_meets_a_stack_of_offers(double intercept, double output, double price)
    {
        var market = new Market
        {
            Zones = [Demand.Linear(intercept, 1)],
            Units = [new Unit(0, 5) { Offers = [new(20, 10), new(40, 30)], Max = 60 }],
        };
        using MarketSolver solver = market.Solved();
        solver.Has(MarketValue.Output, [output]);
        solver.Has(MarketValue.Price, [price]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e3)]
    [InlineData(1e6)]
    [InlineData(1e9)]
    public void A_steep_demand_converges(double slope)
    {
        var market = new Market
        {
            Zones = [Demand.Fixed(0), Demand.Linear(100 + (50 * slope), slope)],
            Units = [new Unit(0, 20) { Max = 40 }, new Unit(1, 100) { Max = 40 }],
            Lines = [new Line(0, 1, -100, 100) { Reactance = 0.1 }],
        };
        using var solver = new MarketSolver(market);
        Assert.True(solver.Solve().Converged);
        solver.Has(MarketValue.Price, [100, 100]);
        solver.Has(MarketValue.Output, [40, 10]);
    }

    [Fact]
    public void Tied_price_takers_share_pro_rata_whatever_the_history()
    {
        var market = new Market
        {
            Zones = [Demand.Fixed(0), Demand.Fixed(100)],
            Units = [new Unit(0, 20) { Max = 100 }, new Unit(0, 20) { Max = 300 }, new Unit(1, 90)],
            Lines = [new Line(0, 1, -500, 500) { Reactance = 0.1 }],
        };
        AssertAfterDetours(market, solver => solver.Has(MarketValue.Output, [25, 75, 0]));
    }

    // The steps at 20 are 20 and 60 wide, and the cheaper ones leave them 40 to supply.
    [Fact]
    public void Tied_steps_of_offers_share_by_their_widths()
    {
        var market = new Market
        {
            Zones = [Demand.Fixed(80)],
            Units =
            [
                new Unit(0, 0) { Offers = [new(30, 5), new(50, 20), new(100, 40)], Max = 100 },
                new Unit(0, 0) { Offers = [new(10, 10), new(70, 20)], Max = 70 },
            ],
        };
        AssertAfterDetours(market, solver => solver.Has(MarketValue.Output, [40, 40]));
    }

    [Fact]
    public void Ties_are_shared_by_each_period_s_own_capacities()
    {
        var market = new Market
        {
            Zones = [Demand.Fixed(60)],
            Units = [new Unit(0, 0) { Max = 100 }, new Unit(0, 0), new Unit(0, 90)],
            Periods = 3,
            Series = Series(MarketField.UnitMax, 1, 0, 50, 200),
        };
        AssertAfterDetours(market, solver => solver.HasOverTime(MarketValue.Output, 0, [60, 40, 20]));
    }

    // Each of the first two units is for a while the cheaper, and then the dearer.
    private static void AssertAfterDetours(Market market, Action<MarketSolver> assert)
    {
        using MarketSolver solver = market.Solved();
        assert(solver);
        foreach ((int unit, double change) in new[] { (0, -1), (0, 1), (1, -1), (1, 1) })
        {
            double cost = market.Units[unit].Cost;
            Market detour = solver.ClearsAfter(market, new MarketChange(MarketField.Cost, unit, cost + change));
            solver.ClearsAfter(detour, new MarketChange(MarketField.Cost, unit, cost));
            assert(solver);
        }
    }
}
