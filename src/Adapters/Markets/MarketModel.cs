using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;
using ViRealtime.Markets;
using ViRealtime.Methods;

namespace ViRealtime.Adapters.Markets;

/// <summary>A Nash–Cournot market.</summary>
internal sealed class MarketModel(string name, Market market, MarketIds ids, WarningList warnings) : Model(name, warnings.ToArray())
{
    private readonly MarketData _data = new(market);

    public override string Kind => "market";

    public Market Market => market;

    internal override IReadOnlyList<string> Methods => field ??= [.. MarketSolver.Fitting(_data).Select(method => method.Name)];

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

    private protected override LiveModel CreateLive(string method, int threads)
    {
        var solver = new MarketSolver(_data.Copy(), Method.All.First(other => other.Name == method));
        return new LiveMarket(solver, solver.Data.Copy(), ids);
    }
}
