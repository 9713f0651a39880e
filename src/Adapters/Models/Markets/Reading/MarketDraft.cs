using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>A market while its files are read. Each list has a row for each of the <see cref="Ids"/>.</summary>
internal sealed class MarketDraft(ReadingReport report)
{
    // No row has more than four fields that may differ between periods, but a firm may have a contract in every zone.
    private const int MostSeries = 4 * MarketShape.MostRows;

    public ReadingReport Report => report;

    public MarketIds Ids { get; } = new();

    public List<Demand> Zones { get; } = [];

    public List<Unit> Units { get; } = [];

    public List<Line> Lines { get; } = [];

    public List<Store> Stores { get; } = [];

    public List<FirmDraft> Firms { get; } = [];

    public List<LimitDraft> Limits { get; } = [];

    /// <summary>The name of each zone's region, for those that have one.</summary>
    public Dictionary<int, string> RegionOf { get; } = [];

    /// <inheritdoc cref="Market.Series"/>
    public List<MarketChange> Series { get; } = [];

    /// <summary>A folder's tables of series, from which rows take their values by period; null if there are none.</summary>
    public SeriesTables? Tables { get; set; }

    public int Periods { get; set; } = 1;

    public double PeriodHours { get; set; } = 1;

    public double PriceCap { get; set; } = double.PositiveInfinity;

    public double PriceFloor { get; set; } = double.NegativeInfinity;

    /// <summary>Keeps the periods in which a number differs from the first, and returns the first, which its row holds.</summary>
    public double AddSeries(MarketChange number, ReadOnlySpan<double> values)
    {
        // A few lines can ask for more series than there is memory for, so the limits are applied as they are made.
        long rows = (long)Zones.Count + Units.Count + Lines.Count + Limits.Count;
        if (rows * Periods > MarketShape.MostRows)
            throw new InputException($"(zones + units + lines + limits) × periods may be at most {MarketShape.MostRows}");
        if (Series.Count > MostSeries)
            throw new InputException($"at most {MostSeries} numbers may differ from their first period's");
        for (int period = 1; period < values.Length; period++)
        {
            if (values[period] != values[0])
                Series.Add(number with { Value = values[period], Period = period });
        }

        return values[0];
    }

    /// <exception cref="ArgumentException">The market is too large, or its rows do not go together.</exception>
    public MarketModel Build(string name)
    {
        var market = new Market
        {
            Zones = Zones,
            Units = Units,
            Lines = Lines,
            Stores = Stores,
            Firms = [.. Firms.Select(firm => new Firm(firm.Conduct, firm.Contracts))],
            Limits = [.. Limits.Select(limit => new Limit(limit.Max, limit.Weights) { Flows = limit.Flows })],
            Regions = GroupRegions(),
            Periods = Periods,
            PeriodHours = PeriodHours,
            PriceCap = PriceCap,
            PriceFloor = PriceFloor,
            Series = Series,
        };
        MarketRefusals.Check(market, Ids);
        MarketDoubts.Add(market, Ids, report);
        return new MarketModel(name, market, Ids, report);
    }

    /// <summary>Builds the model, and blames a file or a folder for what is refused.</summary>
    public MarketModel Build(string name, string path)
    {
        try
        {
            return Build(name);
        }
        catch (ArgumentException e)
        {
            throw new InputException($"{path}: {e.Message}", e);
        }
    }

    private List<List<int>> GroupRegions()
    {
        List<List<int>> regions = [];
        for (int zone = 0; zone < Zones.Count; zone++)
        {
            if (!RegionOf.TryGetValue(zone, out string? name))
                continue;
            int region = Ids.Regions.TryFind(name) ?? Ids.Regions.Add(name);
            if (region == regions.Count)
                regions.Add([]);
            regions[region].Add(zone);
        }

        return regions;
    }
}

/// <summary>A firm, to which contracts are still being added.</summary>
internal sealed record FirmDraft(double Conduct)
{
    public Dictionary<int, double> Contracts { get; } = [];
}

/// <summary>A limit, to which weights are still being added.</summary>
internal sealed record LimitDraft(double Max)
{
    public Dictionary<int, double> Weights { get; } = [];

    public Dictionary<int, double> Flows { get; } = [];
}
