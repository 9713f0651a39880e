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
    ];

    private protected override void AddTo(Digest digest)
    {
        foreach (IdTable rows in (IdTable[])[ids.Units, ids.Lines, ids.Limits, ids.Firms, ids.Zones])
            digest.Add(string.Join('\n', Enumerable.Range(0, rows.Count).Select(row => rows[row])));
        digest.Add([.. market.Zones.Select(demand => (double)demand.Curve)]);
        digest.Add([.. market.Units.SelectMany(unit => (double[])[unit.Zone, unit.Firm ?? -1])]);
        digest.Add([.. market.Lines.SelectMany(line => (double[])[line.From, line.To])]);
        foreach (MarketChange change in MarketFields.Of(market))
            digest.Add((int)change.Field, change.Row, change.Column, change.Value);
    }

    private protected override LiveModel CreateLive(string method, int threads)
    {
        var solver = new MarketSolver(_data.Copy(), Method.All.First(other => other.Name == method));
        return new LiveMarket(solver, Changes, _data, ids);
    }
}
