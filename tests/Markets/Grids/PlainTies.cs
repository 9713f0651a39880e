using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>Finds the offers that must share pro rata.</summary>
internal static class PlainTies
{
    /// <summary>
    /// For each zone, period and price at which two or more units with no firm offer, the share of that offer that each fills.
    /// Units with a cost slope, a ramp or a weight in a limit are left out, and so is a tie with an endless offer in it.
    /// </summary>
    public static IEnumerable<double[]> Shares(Market market, Func<MarketValue, int, int, double> read) =>
        from period in market.ByPeriod().Index()
        from unit in period.Item.Units.Index()
        where IsFree(market, unit.Index, unit.Item)
        from steps in unit.Item.Steps().GroupBy(step => step.Price)
        let start = Math.Max(steps.First().From, unit.Item.Min)
        let width = Math.Min(steps.Last().To, unit.Item.Max) - start
        where width > 0
        let share = Math.Clamp((read(MarketValue.Output, unit.Index, period.Index) - start) / width, 0, 1)
        group (Share: share, Width: width) by (Period: period.Index, unit.Item.Zone, Price: steps.Key) into tie
        where tie.Count() > 1 && tie.All(offer => double.IsFinite(offer.Width))
        select tie.Select(offer => offer.Share).ToArray();

    private static bool IsFree(Market market, int row, Unit unit) =>
        unit is { Firm: null, CostSlope: 0, RampUp: double.PositiveInfinity, RampDown: double.PositiveInfinity }
        && market.Limits.All(limit => limit.Weights.GetValueOrDefault(row) == 0);
}
