using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>The other tests trust <see cref="PlainGrid"/>, so it must notice a wrong answer.</summary>
public class PlainGridTests
{
    // Every value is pinned down: both lines are full, a ramp and a limit bind, load is shed, and the store trades.
    private static readonly Market Busy = new()
    {
        Zones = [Demand.Linear(100, 1), Demand.Fixed(90)],
        Units =
        [
            new Unit(0, 0) { Firm = 0, Offers = [new(20, 5), new(200, 10)], RampUp = 5, InitialOutput = 20 },
            new Unit(0, 5) { CostSlope = 0.5 },
        ],
        Firms = [new Firm()],
        Lines = [new Line(0, 1, -20, 20) { Reactance = 0.1 }, new Line(0, 1, -10, 10)],
        Limits = [new Limit(50, new Dictionary<int, double> { [1] = 1 })],
        Stores = [new Store(0, 10, 100) { Efficiency = 0.9 }],
        Periods = 2,
        Series = GridAssertions.Series(MarketField.Intercept, 0, 100, 200),
        PriceCap = 1000,
    };

    public static TheoryData<MarketValue> Values => [.. Enum.GetValues<MarketValue>()];

    [Theory]
    [MemberData(nameof(Values))]
    public void One_wrong_number_shows(MarketValue wrong)
    {
        const double Mistake = 0.01;
        using MarketSolver solver = Busy.Solved();
        var plain = new PlainGrid(
            Busy,
            (value, row, period) => solver.Read(value, row, period) + ((value, row, period) == (wrong, 0, 1) ? Mistake : 0));
        Assert.InRange(plain.Error, Mistake / 2, Mistake * 20);
    }

    // The answer keeps to every bound of the changed market, and only a better schedule gives it away.
    [Theory]
    [InlineData(MarketField.RampUp, 6, "schedule of unit 0")]
    [InlineData(MarketField.Conduct, 10, "schedule of unit 0")]
    [InlineData(MarketField.StorePower, 11, "schedule of store 0")]
    public void A_feasible_schedule_that_is_not_the_best_shows(MarketField field, double value, string condition)
    {
        using MarketSolver solver = Busy.Solved();
        var plain = new PlainGrid(Busy.With(new MarketChange(field, 0, value)), solver.Read);
        Assert.StartsWith(condition, plain.Worst);
        Assert.True(plain.Error > 0.01, $"{plain.Error}");
    }
}
