using ViRealtime.Adapters.Feeds.WorkZones;

namespace ViRealtime.Tests.Support;

internal static class WorkZonePlans
{
    /// <summary>What the events that are active at a time do to each link, of which no two may share one.</summary>
    public static Dictionary<int, Restriction> At(this WorkZonePlan plan, DateTimeOffset time) =>
        plan.Zones.Where(zone => zone.Event.IsActive(time)).SelectMany(zone => zone.Links).ToDictionary();
}
