using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;
using ViRealtime.Methods;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>A Nash–Cournot market.</summary>
internal sealed class MarketModel(string name, Market market, MarketIds ids, ReadingReport report) : Model(name, report)
{
    private readonly MarketData _data = new(market);

    public override string Kind => MarketKind.Id;

    public Market Market => market;

    /// <inheritdoc cref="MarketIds.FixedCost"/>
    public double FixedCost => ids.FixedCost;

    internal override IReadOnlyList<string> Methods => field ??= [.. MarketSolver.Fitting(_data).Select(method => method.Name)];

    internal override MarketChanges Changes => field ??= new MarketChanges(_data, ids);

    internal override IReadOnlyList<Table> Layout =>
    [
        new Table(
            "lines",
            market.Lines.Count,
            new("from", line => ids.Zones[market.Lines[line].From]),
            new("to", line => ids.Zones[market.Lines[line].To])),
    ];

    internal override IEnumerable<Fact> Describe() =>
    [
        new("zones", market.Zones.Count),
        new("units", market.Units.Count),
        new("priceTakers", market.Units.Count(unit => unit.Firm is null)),
        new("firms", market.Firms.Count),
        new("lines", market.Lines.Count),
        new("limits", market.Limits.Count),
        new("capacity", market.Units.Sum(unit => unit.Max)),
        .. _data.Layout.IsZonal ? [] : DescribeGrid(),
    ];

    private protected override void AddTo(Digest digest) => MarketFingerprint.Add(digest, market, _data, ids);

    private protected override LiveModel CreateLive(string method, int threads)
    {
        var solver = new MarketSolver(_data.Copy(), Method.All.First(other => other.Name == method));
        return new LiveMarket(solver, Changes, _data, ids);
    }

    private Fact[] DescribeGrid() =>
    [
        new("periods", market.Periods),
        new("periodHours", market.PeriodHours),
        new("regions", _data.Layout.Regions.Count),
        new("fixedZones", market.Zones.Count(demand => demand.Curve == Curve.Fixed)),
        new("peakFixedLoad", Enumerable.Range(0, market.Periods).Max(FixedLoad)),
        new("priceCap", market.PriceCap),
        new("priceFloor", market.PriceFloor),
        new("linesWithReactance", market.Lines.Count(line => line.Reactance is not null)),
        new("outages", market.Lines.Count(line => line.Outage)),
        new("unitsWithOffers", market.Units.Count(unit => unit.Offers is not null)),
        new("unitsWithRamps", market.Units.Count(unit => double.IsFinite(Math.Min(unit.RampUp, unit.RampDown)))),
        new("stores", market.Stores.Count),
        new("storeEnergy", market.Stores.Sum(store => store.Energy)),
        new("fixedCost", FixedCost),
    ];

    private double FixedLoad(int period) => Enumerable.Range(0, market.Zones.Count)
        .Sum(zone => market.Zones[zone].Curve == Curve.Fixed ? _data.Demand(zone, period).First : 0);
}
