using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Datex;

/// <summary>Reads a situation publication of DATEX II 2 or 3. Each record of a situation becomes a road event.</summary>
internal static class DatexSituations
{
    private const string Situation = "situation";
    private const string PublicationTime = "publicationTime";
    private const string UpdateMethod = "updateMethod";

    /// <summary>In version 3, this ends or cancels a situation or a record from outside the publication.</summary>
    private const string Reference = "elementReference";

    private static readonly string[] Records = [Situation, PublicationTime, UpdateMethod, Reference];

    /// <exception cref="InputException">The document as a whole is wrong.</exception>
    public static void Read(Payload payload, EventList events)
    {
        DateTimeOffset? published = null;
        var situationOf = new Dictionary<string, string?>();
        var ended = new HashSet<string?>();
        foreach (Element element in DatexFile.Read(payload, DatexFile.Situations, Records))
        {
            if (element.Is(PublicationTime))
                published = Times.TryRead(element.Text, out DateTimeOffset time) ? time : null;
            if (element.Is(UpdateMethod) && element.Text is not "snapshot")
                events.Warnings.Add("it may hold only what has changed, but is taken for all the events that there are");
            if (element.Is(Reference) && element.TextOf("managementStatus") is "cancelled" or "closed")
                ended.Add(element["reference"]?.TextOf("id") ?? "");
            foreach (Element record in element.All("situationRecord"))
            {
                events.Add(record.TextOf("id"), id => [ReadRecord(id, record, element, published, events.Zone)]);
                situationOf[record.TextOf("id") ?? ""] = element.TextOf("id");
            }
        }

        foreach ((int i, RoadEvent read) in events.Events.ToArray().Index())
        {
            if (ended.Contains(read.Id) || ended.Contains(situationOf.GetValueOrDefault(read.Id)))
                events.Events[i] = RoadEvent.Withdrawn(read.Id, "it is closed or cancelled", () => read.Location);
        }
    }

    private static RoadEvent ReadRecord(
        string id, Element record, Element situation, DateTimeOffset? published, TimeZoneInfo? zone)
    {
        var doubts = new List<string>();
        string[] directions = [.. record.All("applicableForTrafficDirection").Select(direction => direction.Text)];
        Location ReadLocation() => DatexLocation.Read(DatexLocation.Of(record), directions, doubts);

        if (WhyWithdrawn(record, situation) is { } reason)
            return RoadEvent.Withdrawn(id, reason, ReadLocation);
        var clock = new LocalClock(zone, record.Find("overallStartTime")?.Text, doubts);
        Schedule schedule = new DatexValidity(clock, doubts).Read(record.Required("validity"), published);
        Impact impact = new DatexImpact(record, doubts).Read(schedule);
        return new RoadEvent(id, ReadLocation(), schedule, impact) { Doubts = doubts };
    }

    private static string? WhyWithdrawn(Element record, Element situation)
    {
        if (situation["headerInformation"]?.TextOf("informationStatus") is not (null or "real"))
            return "it is a test or an exercise";
        Element? lifeCycle = record["management"]?["lifeCycleManagement"];
        if (lifeCycle?.IsTrue("cancel") == true)
            return "it is cancelled";
        if (lifeCycle?.IsTrue("end") == true)
            return "it has ended";
        if (record["validity"]?.TextOf("validityStatus") is "suspended")
            return "it is suspended";
        if (record.TextOf("operatorActionStatus") is "requested" or "rejected")
            return "it has not been approved";
        return record.TextOf("probabilityOfOccurrence") is "riskOf" ? "it is only a risk" : null;
    }
}
