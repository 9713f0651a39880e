using ViRealtime.Markets;
using ViRealtime.Methods;

namespace ViRealtime.Tests.Markets.Grids;

[Trait("Category", "Kernel")]
public class GridRefusalTests
{
    private const double None = double.PositiveInfinity;

    private static readonly Market Zonal = new()
    {
        Zones = [Demand.Linear(100, 1), Demand.Linear(100, 1)],
        Units = [new Unit(0, 10)],
        Lines = [new Line(0, 1, -5, 5)],
    };

    private static readonly Dictionary<string, Market> WithFeature = new()
    {
        ["regions"] = Zonal with { Regions = [[0, 1]] },
        ["periods"] = Zonal with { Periods = 2 },
        ["fixed demand"] = Zonal with { Zones = [Zonal.Zones[0], Demand.Fixed(1)] },
        ["lines with a reactance"] = Zonal with { Lines = [Zonal.Lines[0] with { Reactance = 1 }] },
        ["offers"] = Zonal with { Units = [new Unit(0, 0) { Offers = [new(1, 1)] }] },
        ["ramps"] = Zonal with { Units = [new Unit(0, 0) { RampDown = 1 }] },
        ["stores"] = Zonal with { Stores = [new Store(0, 1, 1)] },
        ["limits on flows"] = Zonal with
        {
            Limits = [new Limit(1, new Dictionary<int, double>()) { Flows = new Dictionary<int, double> { [0] = 1 } }],
        },
    };

    private static readonly Market Full = new()
    {
        Zones = [Demand.Fixed(10), Demand.Linear(100, 1)],
        Units = [new Unit(0, 10) { Firm = 0, Max = 50 }, new Unit(1, 0) { Offers = [new(10, 20), new(20, 30)] }],
        Firms = [new Firm(Conduct: 0)],
        Lines = [new Line(0, 1, -5, 5) { Reactance = 0.1 }, new Line(0, 1, -5, 5)],
        Stores = [new Store(0, 5, 10)],
        Periods = 2,
        PriceCap = 500,
    };

    public static TheoryData<string> Features => [.. WithFeature.Keys];

    [Theory]
    [MemberData(nameof(Features))]
    public void A_grid_feature_is_solved_but_not_with_isoelastic_demand_a_cost_power_or_a_general_method(string feature)
    {
        Market market = WithFeature[feature];
        market.Solved().Dispose();
        AssertRefused(
            market with { Zones = [Demand.Isoelastic(10, 10, 2), market.Zones[1]] },
            $"isoelastic demand cannot be combined with {feature}");
        AssertRefused(market with { Units = [market.Units[0] with { CostPower = 2 }] }, "costPower must be 1");
        AssertRefused(market, "only auto takes", new Extragradient());
    }

    [Fact]
    public void A_market_of_the_wrong_shape_is_refused_by_name()
    {
        AssertRefused(Full with { Firms = [new Firm()] }, "no elastic demand");
        AssertRefused(Full with { Periods = 0 }, "from 1 to 8784 periods");
        AssertRefused(Full with { Periods = 8785 }, "from 1 to 8784 periods");
        AssertRefused(Full with { Periods = 8784, Zones = [.. Enumerable.Repeat(Demand.Fixed(0), 600)] }, "may be at most");
        AssertRefused(Full with { Regions = [[0, 1], [1]] }, "is in two regions");
        AssertRefused(Full with { Regions = [[0, 2]] }, "a region's zone does not exist");
        AssertRefused(Full with { Stores = [new Store(2, 1, 1)] }, "a store's zone or firm does not exist");
        AssertRefused(Full with { Units = [new Unit(0, 0) { Offers = [] }] }, "offers need from 1 to");
        AssertRefused(Full with { Lines = [new Line(0, 1, -1, 1) { Shift = 1 }] }, "no reactance");
        AssertRefused(Full with { Series = [new(MarketField.Cost, 0, 1) { Period = 2 }] }, "no such period");
    }

    [Theory]
    [InlineData(MarketField.Conduct, 0, 1, 0, null, "no elastic demand")]
    [InlineData(MarketField.CostPower, 0, 2, 0, null, "costPower must be 1")]
    [InlineData(MarketField.Intercept, 0, 1, 0, null, "has a quantity, and no other field")]
    [InlineData(MarketField.Cost, 0, 1, 0, 2, "no such period")]
    [InlineData(MarketField.Cost, 0, 1, 0, -1, "no such period")]
    [InlineData(MarketField.RampUp, 0, 1, 0, 1, "cannot differ between periods")]
    [InlineData(MarketField.UnitMin, 0, 51, 0, 1, "min would be above max")]
    [InlineData(MarketField.LineMax, 0, -6, 0, 1, "min would be above max")]
    [InlineData(MarketField.PriceFloor, 0, 501, 0, null, "priceFloor would be above priceCap")]
    [InlineData(MarketField.PeriodHours, 0, 0, 0, null, "must be positive")]
    [InlineData(MarketField.Reactance, 1, 0.1, 0, null, "began with no reactance")]
    [InlineData(MarketField.Reactance, 0, None, 0, null, "must be a number")]
    [InlineData(MarketField.Outage, 0, 0.5, 0, null, "1 for true, or 0 for false")]
    [InlineData(MarketField.OfferPrice, 0, 1, 0, null, "began with no offers")]
    [InlineData(MarketField.OfferPrice, 1, 40, 10, null, "room for ten offers")]
    [InlineData(MarketField.OfferPrice, 1, 40, 2, null, "both an upTo and a price")]
    [InlineData(MarketField.OfferPrice, 1, 19, 1, null, "may fall from one offer to the next")]
    [InlineData(MarketField.OfferUpTo, 1, 21, 0, null, "may fall from one offer to the next")]
    [InlineData(MarketField.OfferPrice, 1, None, 0, null, "at least one offer")]
    [InlineData(MarketField.RampDown, 0, -1, 0, null, "must not be negative")]
    [InlineData(MarketField.StoreEfficiency, 0, 1.1, 0, null, "above 0, and at most 1")]
    [InlineData(MarketField.StorePower, 1, 1, 0, null, "no such row")]
    public void A_bad_change_is_refused_by_name_with_the_rest_of_its_update(
        MarketField field, int row, double value, int column, int? period, string reason)
    {
        using MarketSolver solver = Full.Solved();
        MarketChange good = new(MarketField.Quantity, 0, 20), bad = new(field, row, value, column) { Period = period };
        Assert.False(solver.TryUpdate([good, bad], out Refusal refusal));
        Assert.Equal(1, refusal.Index);
        Assert.Contains(reason, refusal.Reason);
        solver.Clears(Full);
    }

    [Fact]
    public void A_zonal_market_cannot_gain_a_ramp_live()
    {
        using var solver = new MarketSolver(Zonal);
        Assert.False(solver.TryUpdate([new MarketChange(MarketField.RampUp, 0, 1)], out Refusal refusal));
        Assert.Contains("the market began with no grid", refusal.Reason);
    }

    private static void AssertRefused(Market market, string reason, Method method = null) =>
        Assert.Contains(reason, Assert.Throws<ArgumentException>(() => new MarketSolver(market, method)).Message);
}
