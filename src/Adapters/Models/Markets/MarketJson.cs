using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads the tables of a market in JSON.</summary>
internal static class MarketJson
{
    public static MarketModel Read(JsonObject json, string name, ReadingReport report)
    {
        var market = new MarketBuilder(report);
        void Each(string table, int most, Action<JsonObject> read)
        {
            foreach (JsonObject row in json.Has(table) || table is "zones" or "units" ? json.Objects(table, most) : [])
            {
                read(row);
                row.RefuseUnread();
            }
        }

        Each("zones", MarketShape.MostZones, zone =>
        {
            JsonObject demand = zone.Object("demand");
            market.AddZone(zone, demand);
            demand.RefuseUnread();
        });
        Each("firms", MarketShape.MostUnits, row =>
        {
            int firm = market.AddFirm(row);
            foreach ((string zone, JsonObject entry) in row.Has("contracts") ? row.Entries("contracts") : [])
                market.AddContract(firm, market.Ids.Zones.Find(row, "contracts", zone), entry, zone);
        });
        Each("units", MarketShape.MostUnits, market.AddUnit);
        Each("lines", MarketShape.MostLines, market.AddLine);
        Each("limits", MarketShape.MostLimits, row =>
        {
            int limit = market.AddLimit(row);
            foreach ((string unit, JsonObject entry) in row.Entries("weights"))
                market.AddWeight(limit, market.Ids.Units.Find(row, "weights", unit), entry, unit);
        });
        return market.Build(name);
    }
}
