using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads the tables of a market in JSON.</summary>
internal static class MarketJson
{
    public static MarketModel Read(JsonObject json, string name, ReadingReport report)
    {
        var draft = new MarketDraft(report);
        var rows = new MarketRows(draft);
        MarketIds ids = draft.Ids;
        void Each(string table, int most, Action<JsonObject> read)
        {
            foreach (JsonObject row in json.Has(table) || table is "zones" or "units" ? json.Objects(table, most) : [])
            {
                read(row);
                row.RefuseUnread();
            }
        }

        rows.ReadSettings(json);
        Each("zones", MarketShape.MostZones, row =>
        {
            JsonObject? demand = row.Has("demand") ? row.Object("demand") : null;
            rows.ReadZone(row, demand);
            demand?.RefuseUnread();
        });
        Each("firms", MarketShape.MostUnits, row =>
        {
            int firm = rows.ReadFirm(row);
            foreach ((string zone, JsonObject entry) in row.Has("contracts") ? row.Entries("contracts") : [])
                rows.ReadContract(firm, ids.Zones.Find(row, "contracts", zone), entry, zone);
        });
        Each("units", MarketShape.MostUnits, row => rows.ReadUnit(
            row, unit => row.Has(OfferStack.Name) ? OfferStack.Read(row, ids.Describe(MarketTable.Units, unit)) : null));
        Each("stores", MarketShape.MostStores, rows.ReadStore);
        Each("lines", MarketShape.MostLines, rows.ReadLine);
        Each("limits", MarketShape.MostLimits, row =>
        {
            int limit = rows.ReadLimit(row);
            foreach ((string unit, JsonObject entry) in row.Has("weights") || !row.Has("flows") ? row.Entries("weights") : [])
                rows.ReadWeight(limit, ids.Units.Find(row, "weights", unit), entry, unit);
            foreach ((string line, JsonObject entry) in row.Has("flows") ? row.Entries("flows") : [])
                rows.ReadFlowWeight(limit, ids.Lines.Find(row, "flows", line), entry, line);
        });
        return draft.Build(name);
    }
}
