using System.Text;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Tests.Support;

internal static class EventPlans
{
    /// <summary>A document by the name "feed".</summary>
    public static Payload AsFeed(this string text) => new("feed", Encoding.UTF8.GetBytes(text));

    /// <summary>What the events that are active at a time do to each link, of which no two may restrict one.</summary>
    public static Dictionary<int, Restriction> At(this EventPlan plan, DateTimeOffset time) => plan.Events
        .Where(placed => placed.Event.Schedule.IsActive(time))
        .SelectMany(placed => placed.Links)
        .Where(link => link.Restriction != Restriction.None)
        .ToDictionary();
}
