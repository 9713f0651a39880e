using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>A model's own <c>region</c>, which gives one to each zone that names none.</summary>
internal static class RegionRule
{
    private const string Name = "region";

    /// <param name="settings">The model's fields.</param>
    /// <param name="draft">The market, with all its zones.</param>
    /// <param name="grid">The MATPOWER case that it began as, if any. That is one region by default.</param>
    public static void Apply(Record settings, MarketDraft draft, MatpowerCase? grid)
    {
        if ((settings.OptionalId(Name) ?? (grid is null ? null : "all")) is not { } rule)
            return;
        Func<int, string?> regionOf = rule.ToLowerInvariant() switch
        {
            "all" => _ => "all",
            "each" => zone => draft.Ids.Zones[zone],
            "area" when grid is not null => grid.AreaOf,
            _ => throw settings.Fault(Name, $"{InputException.Quote(rule)} is not all, each or, with a MATPOWER case, area"),
        };
        for (int zone = 0; zone < draft.Zones.Count; zone++)
        {
            if (regionOf(zone) is { } region)
                draft.RegionOf.TryAdd(zone, region);
        }
    }
}
