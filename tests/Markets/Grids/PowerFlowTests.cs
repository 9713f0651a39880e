using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>Grids whose flows and prices can be worked out by hand.</summary>
[Trait("Category", "Kernel")]
public class PowerFlowTests
{
    private const double None = double.PositiveInfinity;

    // With equal reactances, two thirds of what a bus sends to another go the direct way. So the line from bus 0 to the load
    // carries 2/3 of the cheap unit's output, and 1/3 of the dear one's.
    private static readonly Market Triangle = new()
    {
        Zones = [Demand.Fixed(0), Demand.Fixed(0), Demand.Fixed(150)],
        Units = [new Unit(0, 10), new Unit(1, 30)],
        Lines = [Branch(0, 1), Branch(1, 2), Branch(0, 2, capacity: 80)],
    };

    // One more unit of load takes two more of the dear unit and one less of the cheap one, which costs more than either.
    [Fact]
    public void A_full_line_in_a_loop_lifts_a_price_above_every_cost()
    {
        using MarketSolver solver = Triangle.Solved();
        solver.Has(MarketValue.Output, [90, 60]);
        solver.Has(MarketValue.Flow, [10, 70, 80]);
        solver.Has(MarketValue.Price, [10, 30, 50]);
        solver.Has(MarketValue.LineShadowPrice, [0, 0, 60]);
        solver.Has(MarketValue.Angle, [0, -1, -8]);
    }

    [Fact]
    public void A_line_that_is_full_backwards_has_a_negative_shadow_price()
    {
        using MarketSolver solver = (Triangle with { Lines = [Branch(0, 1), Branch(1, 2), Branch(2, 0, capacity: 80)] }).Solved();
        solver.Has(MarketValue.Flow, [10, 70, -80]);
        solver.Has(MarketValue.LineShadowPrice, [0, 0, -60]);
    }

    [Fact]
    public void An_outage_of_the_full_line_ends_the_congestion_until_it_returns()
    {
        using MarketSolver solver = Triangle.Solved();
        Market open = solver.ClearsAfter(Triangle, new MarketChange(MarketField.Outage, 2, 1));
        solver.Has(MarketValue.Flow, [150, 150, 0]);
        solver.Has(MarketValue.Price, [10, 10, 10]);
        solver.ClearsAfter(open, new MarketChange(MarketField.Outage, 2, 0));
        solver.Has(MarketValue.Price, [10, 30, 50]);
    }

    // The shift drives 3 / 0.3 around the loop, against the full line, which then has room for 30 more of the cheap unit.
    [Fact]
    public void A_phase_shifter_pushes_flow_off_a_full_line()
    {
        using MarketSolver solver = Triangle.Solved();
        solver.ClearsAfter(Triangle, new MarketChange(MarketField.Shift, 2, 3));
        solver.Has(MarketValue.Output, [120, 30]);
        solver.Has(MarketValue.Flow, [40, 70, 80]);
    }

    [Theory]
    [InlineData(0.3, 45, 15)]
    [InlineData(0, 0, 60)]
    [InlineData(-0.05, -60, 120)]
    public void Parallel_lines_share_a_flow_by_their_admittances(double reactance, double first, double second)
    {
        var market = new Market
        {
            Zones = [Demand.Fixed(0), Demand.Fixed(60)],
            Units = [new Unit(0, 10)],
            Lines = [Branch(0, 1), Branch(0, 1) with { Reactance = reactance }],
        };
        using MarketSolver solver = market.Solved();
        solver.Has(MarketValue.Flow, [first, second]);
        solver.Has(MarketValue.Price, [10, 10]);
    }

    [Fact]
    public void A_line_without_reactance_is_steered_past_the_congestion()
    {
        using MarketSolver solver = (Triangle with { Lines = [.. Triangle.Lines, new Line(0, 2, -15, 15)] }).Solved();
        solver.Has(MarketValue.Output, [120, 30]);
        solver.Has(MarketValue.LineShadowPrice, [0, 0, 60, 40]);
    }

    [Fact]
    public void A_limit_on_a_flow_acts_as_the_line_s_own_bound_does()
    {
        Market market = Triangle with
        {
            Lines = [Branch(0, 1), Branch(1, 2), Branch(0, 2)],
            Limits = [new Limit(160, new Dictionary<int, double>()) { Flows = new Dictionary<int, double> { [2] = 2 } }],
        };
        using MarketSolver solver = market.Solved();
        solver.Has(MarketValue.Price, [10, 30, 50]);
        solver.Has(MarketValue.ShadowPrice, [30]);
    }

    [Fact]
    public void Each_island_has_its_own_price_and_its_own_zero_of_angle()
    {
        var market = new Market
        {
            Zones = [Demand.Fixed(0), Demand.Fixed(10), Demand.Fixed(0), Demand.Fixed(20)],
            Units = [new Unit(0, 10), new Unit(2, 30)],
            Lines = [Branch(0, 1), Branch(1, 2), Branch(2, 3)],
        };
        using MarketSolver solver = market.Solved();
        solver.Has(MarketValue.Angle, [0, -3, -5, -7]);
        solver.ClearsAfter(market, new MarketChange(MarketField.Outage, 1, 1));
        solver.Has(MarketValue.Price, [10, 10, 30, 30]);
        solver.Has(MarketValue.Angle, [0, -1, 0, -2]);
    }

    [Theory]
    [InlineData(130, 1000, 30)]
    [InlineData(70, 10, 0)]
    [InlineData(25, -50, -15)]
    public void Load_is_shed_at_the_price_cap_and_power_is_spilled_at_the_floor(double load, double price, double shed)
    {
        var market = new Market
        {
            Zones = [Demand.Fixed(load)],
            Units = [new Unit(0, 10) { Min = 40, Max = 100 }, new Unit(0, 1001)],
            PriceCap = 1000,
            PriceFloor = -50,
        };
        using MarketSolver solver = market.Solved();
        solver.Has(MarketValue.Price, [price]);
        solver.Has(MarketValue.Shed, [shed]);
        solver.Has(MarketValue.Consumption, [load - shed]);
    }

    private static Line Branch(int from, int to, double capacity = None) =>
        new(from, to, -capacity, capacity) { Reactance = 0.1 };
}
