using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// Gives a MATPOWER case's generators to the firms that list them by unit, by bus or by area. The narrowest claim wins.
/// </summary>
internal sealed class CaseOwners(MatpowerCase grid, MarketDraft draft)
{
    private const string Units = "units";
    private const string Buses = "buses";
    private const string Areas = "areas";

    private readonly int _generators = draft.Units.Count;

    // The firm that lists each id, in its normal form.
    private readonly Dictionary<string, int> _ofUnit = [];
    private readonly Dictionary<string, int> _ofBus = [];
    private readonly Dictionary<string, int> _ofArea = [];
    private readonly HashSet<int> _withOwnFirm = [];

    public void ReadClaims(JsonObject row, int firm)
    {
        foreach (string bus in Claim(row, Buses, _ofBus, firm))
            draft.Ids.Zones.Find(row, Buses, bus);
        foreach (string area in Claim(row, Areas, _ofArea, firm))
            grid.Areas.Find(row, Areas, area);
        Claim(row, Units, _ofUnit, firm);
    }

    /// <summary>Notes that a unit's own row says who owns it, if only that nobody does.</summary>
    public void Exempt(int unit) => _withOwnFirm.Add(unit);

    /// <summary>Sets the owners, once all units are read.</summary>
    public void Assign()
    {
        for (int row = 0; row < _generators; row++)
        {
            // A generator that can only buy is a dispatchable load, and does not go with its bus.
            Unit unit = draft.Units[row];
            if (_withOwnFirm.Contains(row) || (unit.Min < 0 && unit.Max <= 0))
                continue;
            if (_ofBus.TryGetValue(Ids.Normal(draft.Ids.Zones[unit.Zone]), out int firm)
                || (grid.AreaOf(unit.Zone) is { } area && _ofArea.TryGetValue(area, out firm)))
            {
                draft.Units[row] = unit with { Firm = firm };
            }
        }

        foreach ((string id, int firm) in _ofUnit)
            AssignListed(id, firm);
        var owners = draft.Units.Select(unit => unit.Firm).Concat(draft.Stores.Select(store => store.Firm)).ToHashSet();
        foreach (int firm in Enumerable.Range(0, draft.Firms.Count).Where(firm => !owners.Contains(firm)))
            draft.Report.Warn("owner", $"{draft.Ids.Describe(MarketTable.Firms, firm)} owns nothing that is in service");
    }

    private void AssignListed(string id, int firm)
    {
        string listing = $"{draft.Ids.Describe(MarketTable.Firms, firm)} lists unit {InputException.Quote(id)}";
        if (draft.Ids.Units.TryFind(id) is not { } row)
        {
            if (!grid.IsOutOfService(id))
                throw new InputException($"{listing}, and there is no such unit");
            draft.Report.Assume("a generator that a firm lists stays out of service");
            return;
        }

        if (_withOwnFirm.Contains(row) && draft.Units[row].Firm != firm)
            throw new InputException($"{listing}, whose own row gives it another firm");
        draft.Units[row] = draft.Units[row] with { Firm = firm };
    }

    private string[] Claim(JsonObject row, string field, Dictionary<string, int> claims, int firm)
    {
        string[] listed = Array.ConvertAll(row.OptionalIds(field) ?? [], Ids.Normal);
        foreach (string id in listed)
        {
            if (claims.TryAdd(id, firm) || claims[id] == firm)
                continue;
            throw row.Fault(field, $"{draft.Ids.Describe(MarketTable.Firms, claims[id])} also lists {InputException.Quote(id)}");
        }

        return listed;
    }
}
