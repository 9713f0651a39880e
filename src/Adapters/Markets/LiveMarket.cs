using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Markets;

/// <summary>A market with its solver, and the changes that it takes.</summary>
internal sealed class LiveMarket(MarketSolver solver, MarketData gate, MarketIds ids) : LiveModel<MarketChange>(solver, solver, gate)
{
    private readonly (string Key, IdTable Rows, (string Name, MarketField Field)[] Fields)[] _tables =
    [
        ("unit", ids.Units, [("cost", MarketField.Cost), ("costSlope", MarketField.CostSlope), ("costPower", MarketField.CostPower), ("min", MarketField.UnitMin), ("max", MarketField.UnitMax)]),
        ("line", ids.Lines, [("min", MarketField.LineMin), ("max", MarketField.LineMax)]),
        ("limit", ids.Limits, [("max", MarketField.LimitMax)]),
        ("firm", ids.Firms, [("conduct", MarketField.Conduct)]),
        ("zone", ids.Zones, [("intercept", MarketField.Intercept), ("slope", MarketField.Slope), ("quantity", MarketField.Quantity), ("price", MarketField.Price), ("elasticity", MarketField.Elasticity)]),
    ];

    public override Solution Capture(Summary summary) => new MarketSolution(summary, solver.Report(), solver.Obstacle, ids);

    protected override void ReadChange(JsonObject change, List<MarketChange> changes)
    {
        (string key, IdTable rows, (string Name, MarketField Field)[] fields) = Array.Find(_tables, table => change.Has(table.Key));
        int row = rows?.Find(change, key) ?? throw change.Fault("the change must name a zone, a unit, a line, a limit or a firm");
        foreach ((string name, MarketField field) in fields)
        {
            if (MarketBuilder.Optional(change, name, field) is { } value)
                changes.Add(new MarketChange(field, row, value));
        }

        if (key == "firm" && change.Has("contracts"))
            ReadEntries(change, "contracts", ids.Zones, new MarketChange(MarketField.Contract, row, 0), changes);
        if (key == "limit" && change.Has("weights"))
        {
            // Weights define who is under the limit, so the new list replaces the old one whole.
            changes.AddRange(Enumerable.Range(0, ids.Units.Count).Select(unit => new MarketChange(MarketField.Weight, row, 0, unit)));
            ReadEntries(change, "weights", ids.Units, new MarketChange(MarketField.Weight, row, 0), changes);
        }
    }

    private static void ReadEntries(JsonObject change, string name, IdTable columns, MarketChange kind, List<MarketChange> changes)
    {
        foreach ((string id, JsonObject entry) in change.Entries(name))
            changes.Add(kind with { Column = columns.Find(change, name, id), Value = MarketBuilder.Required(entry, id, kind.Field) });
    }
}
