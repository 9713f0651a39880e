using ViRealtime.Markets;
using static ViRealtime.Tests.Markets.Grids.GridAssertions;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>Ramps and stores whose schedules can be worked out by hand.</summary>
[Trait("Category", "Kernel")]
public class ScheduleTests
{
    // The price is the output, so it is 20 and then 100 with no store.
    private static readonly Market NightAndDay = new()
    {
        Zones = [Demand.Fixed(0)],
        Units = [new Unit(0, 0) { CostSlope = 1 }],
        Periods = 2,
        Series = Series(MarketField.Quantity, 0, 20, 100),
    };

    // It charges c until 20 + c = efficiency · (100 − efficiency · c), unless its power or its energy stops it first.
    [Theory]
    [InlineData(1, 100, 100, 1, 40)]
    [InlineData(0.5, 100, 100, 1, 24)]
    [InlineData(0.2, 100, 100, 1, 0)]
    [InlineData(0.5, 10, 100, 1, 10)]
    [InlineData(0.5, 100, 8, 1, 16)]
    [InlineData(0.5, 100, 8, 2, 8)]
    public void A_store_trades_until_the_spread_just_pays_for_its_losses(
        double efficiency, double power, double energy, double hours, double charge)
    {
        var store = new Store(0, power, energy) { Efficiency = efficiency };
        Market market = NightAndDay with { Stores = [store], PeriodHours = hours };
        using MarketSolver solver = market.Solved();
        solver.HasOverTime(MarketValue.Price, 0, [20 + charge, 100 - (efficiency * charge)]);
        solver.HasOverTime(MarketValue.Level, 0, [hours * efficiency * charge, 0]);
        solver.HasOverTime(MarketValue.Charge, 0, [charge, 0]);
        solver.HasOverTime(MarketValue.Discharge, 0, [0, efficiency * charge]);
    }

    [Fact]
    public void A_store_ends_as_full_as_it_began_unless_it_is_told_otherwise()
    {
        Market market = NightAndDay with { Stores = [new Store(0, 100, 100) { Initial = 30 }] };
        using MarketSolver solver = market.Solved();
        solver.HasOverTime(MarketValue.Level, 0, [70, 30]);
        solver.ClearsAfter(market, new MarketChange(MarketField.StoreFinal, 0, 0));
        solver.HasOverTime(MarketValue.Level, 0, [55, 0]);
        solver.HasOverTime(MarketValue.Price, 0, [45, 45]);
    }

    // The prices are 20 + c and 100 − c, so the owner's profit c · (80 − 2c) is largest at half of a price taker's trade.
    [Fact]
    public void A_store_with_market_power_keeps_half_of_the_spread()
    {
        var market = new Market
        {
            Zones = [Demand.Linear(0, 1)],
            Units = [new Unit(0, 0) { Min = 100, Max = 100 }],
            Firms = [new Firm()],
            Stores = [new Store(0, 100, 100) { Firm = 0 }],
            Periods = 2,
            Series = Series(MarketField.Intercept, 0, 120, 200),
        };
        using MarketSolver solver = market.Solved();
        solver.HasOverTime(MarketValue.Price, 0, [40, 80]);
    }

    // One more unit of load before the peak lets the slow unit displace one of the dear one's in it, which saves 40 and costs 10.
    [Fact]
    public void A_ramp_makes_the_price_negative_before_a_peak()
    {
        Market market = NightAndDay with { Units = [new Unit(0, 10) { RampUp = 30 }, new Unit(0, 50)] };
        using MarketSolver solver = market.Solved();
        solver.HasOverTime(MarketValue.Output, 0, [20, 50]);
        solver.HasOverTime(MarketValue.Price, 0, [-30, 50]);
    }

    [Fact]
    public void A_unit_ramps_from_its_initial_output_only_if_it_has_one()
    {
        var market = new Market
        {
            Zones = [Demand.Fixed(100)],
            Units = [new Unit(0, 50) { RampDown = 30, InitialOutput = 80 }, new Unit(0, 10)],
            Periods = 3,
        };
        using MarketSolver solver = market.Solved();
        solver.HasOverTime(MarketValue.Output, 0, [50, 20, 0]);
        solver.ClearsAfter(market, new MarketChange(MarketField.InitialOutput, 0, double.PositiveInfinity));
        solver.HasOverTime(MarketValue.Output, 0, [0, 0, 0]);
    }

    [Fact]
    public void A_change_to_one_period_leaves_the_others_and_one_to_all_replaces_the_series()
    {
        using MarketSolver solver = NightAndDay.Solved();
        Market market = solver.ClearsAfter(NightAndDay, new MarketChange(MarketField.Quantity, 0, 70) { Period = 1 });
        solver.HasOverTime(MarketValue.Price, 0, [20, 70]);
        solver.ClearsAfter(market, new MarketChange(MarketField.Quantity, 0, 5));
        solver.HasOverTime(MarketValue.Price, 0, [5, 5]);
    }
}
