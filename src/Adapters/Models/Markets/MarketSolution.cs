using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>A market's prices, outputs, flows, shadow prices and profits.</summary>
internal sealed class MarketSolution(Summary summary, MarketReport report, Obstacle? obstacle, MarketIds ids) : Solution(summary)
{
    public override string? Warning => obstacle is { } found ? $"there is no equilibrium: {Explain(found)}" : null;

    internal override IEnumerable<Fact> Headlines =>
        Enumerable.Range(0, ids.Zones.Count).Select(zone => new Fact($"price_{ids.Zones[zone]}", report.Price(zone)));

    internal override IReadOnlyList<Table> Tables =>
    [
        Of(
            "zones",
            ids.Zones,
            new("price", zone => report.Price(zone)),
            new("consumption", zone => report.Consumption(zone)),
            new("hhi", zone => report.Concentration(zone)),
            new("competitivePrice", "competitive_price", zone => report.CompetitivePrice(zone)),
            new("markup", zone => report.Markup(zone))),
        Of("units", ids.Units, new Column("output", unit => report.Output(unit))),
        Of(
            "lines",
            ids.Lines,
            new("flow", line => report.Flow(line)),
            new("min", line => report.Bounds(line).Min),
            new("max", line => report.Bounds(line).Max)),
        Of("limits", ids.Limits, new Column("shadowPrice", "shadow_price", limit => report.ShadowPrice(limit))),
        Of("firms", ids.Firms, new("output", firm => report.FirmOutput(firm)), new("profit", firm => report.Profit(firm))),
    ];

    internal override IEnumerable<Fact> Measures => [new("residual", Summary.Result.Error)];

    private static Table Of(string name, IdTable rows, params Column[] columns) =>
        new(name, rows.Count, [new("id", row => rows[row]), .. columns]);

    private string Explain(Obstacle found)
    {
        return found.Kind switch
        {
            ObstacleKind.LimitBelowMustRun => $"limit {NameIn(ids.Limits)} is below the must-run output of its units",
            ObstacleKind.ConflictingLimits => $"limit {NameIn(ids.Limits)} cannot be met together with the other limits",
            ObstacleKind.NoSupply => $"zone {NameIn(ids.Zones)} has isoelastic demand and no supply, so its price has no bound",
            ObstacleKind.MarketPower =>
                $"the elasticity in zone {NameIn(ids.Zones)} is so low that its monopoly or few firms, with no contracts, "
                + "always gain by producing less",
            ObstacleKind.UnboundedOutput => $"unit {NameIn(ids.Units)} has no max, and the price never falls to its cost",
            ObstacleKind.Shortfall => $"the island of zone {NameIn(ids.Zones)} has more load than it can supply",
            ObstacleKind.Surplus => $"the island of zone {NameIn(ids.Zones)} must produce more than it can consume",
            ObstacleKind.Congestion => $"no dispatch that meets the loads keeps line {NameIn(ids.Lines)} within its bounds",
            ObstacleKind.Ramp => $"unit {NameIn(ids.Units)} cannot ramp as fast as its bounds or the loads require",
            ObstacleKind.StoreLevel => $"store {NameIn(ids.Stores)} cannot keep its level within bounds, or reach its final one",
            ObstacleKind.LimitAgainstLoad => $"limit {NameIn(ids.Limits)} cannot be met together with the loads",
        };

        string NameIn(IdTable table) => InputException.Quote(table[found.Row]);
    }
}
