using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads the tables of a market in JSON. If it names a MATPOWER case, they amend the case and add to it.</summary>
internal sealed class MarketJson
{
    private readonly JsonObject _json;
    private readonly MarketDraft _draft;
    private readonly MarketIds _ids;
    private readonly MatpowerCase? _case;
    private readonly CaseOwners? _owners;
    private readonly MarketRows _rows;

    private MarketJson(JsonObject json, string folder, ReadingReport report)
    {
        _json = json;
        _draft = new MarketDraft(report);
        _ids = _draft.Ids;
        if (json.OptionalPath("case", folder) is { } path)
        {
            _case = new MatpowerCase(path, _draft);
            _owners = new CaseOwners(_case, _draft);
        }

        _rows = new MarketRows(_draft);
    }

    public static MarketModel Read(JsonObject json, string name, string folder, ReadingReport report) =>
        new MarketJson(json, folder, report).Read(name);

    private MarketModel Read(string name)
    {
        _rows.ReadSettings(_json);
        ReadZones();
        RegionRule.Apply(_json, _draft, _case);
        Each("firms", MarketShape.MostUnits, ReadFirm);
        Each("units", MarketShape.MostUnits, ReadUnit);
        Each("stores", MarketShape.MostStores, _rows.ReadStore);
        Each("lines", MarketShape.MostLines, _rows.ReadLine);
        Each("limits", MarketShape.MostLimits, ReadLimit);
        _owners?.Assign();

        // A misspelt field is the likelier cause of what the market as a whole is refused for.
        _json.RefuseUnread();
        return _draft.Build(name);
    }

    private void Each(string table, int most, Action<JsonObject> read)
    {
        bool isRequired = _case is null && table is "zones" or "units";
        foreach (JsonObject row in isRequired || _json.Has(table) ? _json.Objects(table, most) : [])
        {
            read(row);
            row.RefuseUnread();
        }
    }

    private void ReadZones()
    {
        int buses = _draft.Zones.Count;
        HashSet<int> withOwnDemand = [];
        Each("zones", MarketShape.MostZones, row =>
        {
            JsonObject? demand = row.Has("demand") ? row.Object("demand") : null;
            int zone = _rows.ReadZone(row, demand);
            demand?.RefuseUnread();
            if (demand is not null)
                withOwnDemand.Add(zone);
        });
        if (_case is null || !_json.Has("demand"))
            return;
        var general = new CaseDemand(_json.Object("demand"), _draft);
        for (int zone = 0; zone < buses; zone++)
        {
            if (!withOwnDemand.Contains(zone))
                general.ApplyTo(zone);
        }
    }

    private void ReadFirm(JsonObject row)
    {
        int firm = _rows.ReadFirm(row);
        _owners?.ReadClaims(row, firm);
        foreach ((string zone, JsonObject entry) in row.Has("contracts") ? row.Entries("contracts") : [])
            _rows.ReadContract(firm, _ids.Zones.Find(row, "contracts", zone), entry, zone);
    }

    private void ReadUnit(JsonObject row)
    {
        bool statesFirm = row.Has("firm");
        if (!row.Has("zone") && row.Peek("id") is { } id && _case?.IsOutOfService(id) == true)
            throw row.Fault($"generator {id} is out of service in the case; to add it, give its zone and cost as for a new unit");
        int unit = _rows.ReadUnit(
            row, found => row.Has(OfferStack.Name) ? OfferStack.Read(row, _ids.Describe(MarketTable.Units, found)) : null);
        if (statesFirm)
            _owners?.Exempt(unit);
    }

    private void ReadLimit(JsonObject row)
    {
        int limit = _rows.ReadLimit(row);
        foreach ((string unit, JsonObject entry) in row.Has("weights") || !row.Has("flows") ? row.Entries("weights") : [])
            _rows.ReadWeight(limit, _ids.Units.Find(row, "weights", unit), entry, unit);
        foreach ((string line, JsonObject entry) in row.Has("flows") ? row.Entries("flows") : [])
            _rows.ReadFlowWeight(limit, _ids.Lines.Find(row, "flows", line), entry, line);
    }
}
