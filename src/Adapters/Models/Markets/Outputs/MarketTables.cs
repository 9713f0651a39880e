using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>A market's solution as tables. With several periods, all rows of one period come before those of the next.</summary>
/// <param name="outcome">The solve.</param>
/// <param name="onlyPeriod">The one period to give of all tables but the stores' and the market's; null for all.</param>
internal sealed class MarketTables(MarketOutcome outcome, int? onlyPeriod = null)
{
    private readonly MarketLayout _layout = outcome.Layout;
    private readonly MarketIds _ids = outcome.Ids;

    public IReadOnlyList<Table> All() => _layout.IsZonal
        ? [Zones(), Units(), Lines(), Limits(), Firms(), Market() with { IsLeftOutOfCsv = true }]
        : [Zones(), Units(), Lines(), Limits(), Firms(), Stores(), Market()];

    private static Field Added(Field field) => field with { IsLastInCsv = true };

    private Table Zones()
    {
        Field[] ofEveryMarket =
        [
            Value("price", MarketValue.Price),
            Value("consumption", MarketValue.Consumption),
            Measure("hhi", MarketMeasure.Concentration),
            Measure("competitivePrice", MarketMeasure.CompetitivePrice),
            Measure("markup", MarketMeasure.Markup),
        ];
        Field[] ofGrids =
        [
            Added(Value("angle", MarketValue.Angle)),
            Added(new("shed", (zone, period) => outcome.Shed(zone, period))),
        ];
        return Of("zones", _ids.Zones, onlyPeriod, _layout.IsZonal ? ofEveryMarket : [.. ofEveryMarket, .. ofGrids]);
    }

    private Table Units() => Of("units", _ids.Units, onlyPeriod, Value("output", MarketValue.Output));

    private Table Lines() => Of(
        "lines",
        _ids.Lines,
        onlyPeriod,
        Value("flow", MarketValue.Flow),
        new("min", (line, period) => outcome.Data.Column(outcome.Data.Places.LineMin, period)[line]),
        new("max", (line, period) => outcome.Data.Column(outcome.Data.Places.LineMax, period)[line]),
        Value("shadowPrice", MarketValue.LineShadowPrice),
        Added(Measure("congestionRent", MarketMeasure.CongestionRent)),
        Added(new("binding", (line, period) => outcome.Binds(line, period))),
        Added(new("outage", (line, _) => outcome.IsOut(line))));

    private Table Limits() => Of("limits", _ids.Limits, onlyPeriod, Value("shadowPrice", MarketValue.ShadowPrice));

    private Table Firms() =>
        Of("firms", _ids.Firms, onlyPeriod, Measure("output", MarketMeasure.FirmOutput), Measure("profit", MarketMeasure.Profit));

    private Table Stores() => Of(
        "stores",
        _ids.Stores,
        only: null,
        Added(Value("charge", MarketValue.Charge)),
        Added(Value("discharge", MarketValue.Discharge)),
        Added(Value("level", MarketValue.Level)),
        Measure("profit", MarketMeasure.StoreProfit));

    private Table Market()
    {
        var totals = new MarketTotals?[_layout.Periods];
        MarketTotals In(int period) => totals[period] ??= new MarketTotals(outcome, period, period + 1);
        return Of(
            "market",
            ids: null,
            only: null,
            new("price", (_, period) => In(period).AveragePrice),
            new("consumption", (_, period) => In(period).Load),
            new("competitivePrice", (_, period) => In(period).CompetitivePrice()),
            new("markup", (_, period) => In(period).Markup()),
            Added(new("lowestPrice", (_, period) => In(period).LowestPrice)),
            Added(new("highestPrice", (_, period) => In(period).HighestPrice)));
    }

    private Field Value(string name, MarketValue value) => new(name, (row, period) => outcome.Report.Read(value, row, period));

    private Field Measure(string name, MarketMeasure measure) =>
        new(name, (row, period) => outcome.Report.Measure(measure, row, period));

    // A table with no ids has one row in each period.
    private Table Of(string name, IdTable? ids, int? only, params Field[] fields)
    {
        int count = ids?.Count ?? 1, first = only ?? 0, periods = only is null ? _layout.Periods : 1;
        var columns = new List<Column>();
        if (ids is not null)
            columns.Add(new Column("id", row => ids[row % count]));
        if (_layout.Periods > 1)
            columns.Add(new Column("period", row => first + (row / count)) { IsLastInCsv = true });
        foreach (Field field in fields)
        {
            string heading = Fact.InWords(field.Name).Replace(' ', '_');
            Cell At(int row) => field.At(row % count, first + (row / count));
            columns.Add(new Column(field.Name, heading, At) { IsLastInCsv = field.IsLastInCsv });
        }

        return new Table(name, count * periods, [.. columns]);
    }

    /// <summary>A column, by its name in JSON and its value for a row of the market in a period.</summary>
    private sealed record Field(string Name, Func<int, int, Cell> At, bool IsLastInCsv = false);
}
