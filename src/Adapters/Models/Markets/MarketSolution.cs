using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>A market's prices, outputs, flows, shadow prices and profits.</summary>
/// <param name="summary">The solve.</param>
/// <param name="outcome">Its answer.</param>
/// <param name="obstacle">Why there is no equilibrium; null if no reason was found.</param>
internal sealed class MarketSolution(Summary summary, MarketOutcome outcome, Obstacle? obstacle) : Solution(summary)
{
    // A history has a column for each headline. Readers of a zonal market's rely on one for each zone, up to this many.
    private const int MostZonalHeadlines = 1_000;

    // Any other market has its price range in the summary, and names its zones only while a chart can tell them apart.
    private const int MostGridHeadlines = 10;

    private readonly MarketLayout _layout = outcome.Layout;

    public override string? Warning => field ??= obstacle is { } found
        ? new MarketWarnings(outcome).Explain(found)
        : Result.Converged && !_layout.IsZonal ? new MarketWarnings(outcome).OfImbalance(Overall) : null;

    internal override IEnumerable<Fact> Measures => [new("residual", Summary.Result.Error)];

    internal override IEnumerable<Fact> Totals => field ??= AddUp();

    internal override IEnumerable<Fact> Headlines => IsSmallAndZonal || _layout.Zones <= MostGridHeadlines
        ? Enumerable.Range(0, _layout.Zones).Select(PriceOf)
        : [];

    internal override IEnumerable<Fact> Findings =>
        Result.Converged && !IsSmallAndZonal ? MarketFindings.Of(outcome, Overall) : [];

    internal override int Periods => _layout.Periods;

    internal override IReadOnlyList<Table> Tables => new MarketTables(outcome).All();

    private bool IsSmallAndZonal => _layout.IsZonal && _layout.Zones <= MostZonalHeadlines;

    private MarketTotals Overall => field ??= new MarketTotals(outcome, 0, _layout.Periods);

    internal override IReadOnlyList<Table> TablesIn(int period) => new MarketTables(outcome, period).All();

    private Fact[] AddUp()
    {
        double hours = outcome.Data.PeriodHours;
        var cost = new Fact("cost", outcome.Report.TotalCost() + (outcome.Ids.FixedCost * hours * _layout.Periods));
        Fact[] facts = IsSmallAndZonal
            ? [cost]
            :
            [
                cost,
                new("lowestPrice", Overall.LowestPrice),
                new("averagePrice", Overall.AveragePrice),
                new("highestPrice", Overall.HighestPrice),
                new("congestionRent", Overall.CongestionRent),
                new("bindingLines", Overall.BindingLines),
                new("shed", Overall.Shed * hours),
                new("spilled", Overall.Spilled * hours),
            ];

        // Where there is no equilibrium, the point at which the solve gave up has no totals worth knowing.
        return obstacle is null ? facts : Array.ConvertAll(facts, fact => fact with { Value = default });
    }

    private Fact PriceOf(int zone)
    {
        double sum = 0;
        for (int period = 0; period < _layout.Periods; period++)
            sum += outcome.Report.Read(MarketValue.Price, zone, period);
        string name = $"{(_layout.Periods > 1 ? "meanPrice" : "price")}_{outcome.Ids.Zones[zone]}";
        return new Fact(name, obstacle is null || IsSmallAndZonal ? sum / _layout.Periods : double.NaN);
    }
}
