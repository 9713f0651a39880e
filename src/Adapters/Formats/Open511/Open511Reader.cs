using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Open511;

/// <summary>Reads the events of Open511, in XML or JSON. Each road that an event lists becomes a road event of its own.</summary>
internal static class Open511Reader
{
    public const string Root = "open511";
    public const string List = "events";
    public const string Record = "event";
    public const string Pagination = "pagination";

    // The cosine of 70°. A line that is further than this off its road's direction says little of which way is meant.
    private const double LeastClearAlignment = 0.35;

    private static readonly NameList KnownFields = new(
        "id, status, geography, schedule, schedules, timezone, roads",
        NameList.Remarks,
        "url, *_url, link, headline, event_type, event_subtypes, severity, certainty, created, updated, detour, areas",
        "grouped_events, attachments, *_message, linear_reference_km, source_type, source_id");

    /// <param name="elements">The document's events and its pagination, among any other elements.</param>
    /// <param name="events">Receives what is read.</param>
    public static void Read(IEnumerable<Element> elements, EventList events)
    {
        foreach (Element element in elements)
        {
            if (element.Is(Record))
            {
                events.Add(element.TextOf("id"), id => ReadEvent(id, element, events.Zone));
                events.NoteUnread(element, KnownFields);
            }
            else if (element.Is(Pagination) && HasNextPage(element))
            {
                events.Warnings.Add("it is one page of several, and the others are not read; raise the 'limit' in its URL");
            }
        }
    }

    private static bool HasNextPage(Element pagination) =>
        pagination.TextOf("next_url") is not null || pagination.All("link").Any(link => link.TextOf("rel") is "next");

    private static RoadEvent[] ReadEvent(string id, Element record, TimeZoneInfo? zone)
    {
        Location ReadGeography() => Open511Geography.Read(record.Required("geography"));

        string status = record.TextOf("status") ?? "active";
        if (Names.Key(status) is "archived")
            return [RoadEvent.Withdrawn(id, "it is archived", ReadGeography)];
        if (Names.Key(status) is not "active")
            throw record.Fault($"the status {InputException.Quote(status)} is neither ACTIVE nor ARCHIVED");

        Location geography = ReadGeography();
        var ofSchedule = new List<string>();
        Schedule schedule = Open511Schedule.Read(record, zone, ofSchedule);
        return
        [
            .. (record["roads"]?.Items ?? []).DefaultIfEmpty(new Element("road")).Select(road =>
            {
                List<string> doubts = [.. ofSchedule];
                Impact impact = ReadImpact(road, doubts);
                RoadPlace[] places = Array.ConvertAll(geography.Places, place => OnRoad(place, road, doubts));
                return new RoadEvent(id, geography with { Places = places }, schedule, impact) { Doubts = doubts };
            }),
        ];
    }

    // The order of a line's points means nothing in Open511, where one line serves for both directions of a road.
    private static RoadPlace OnRoad(RoadPlace place, Element road, List<string> doubts)
    {
        string? direction = road.TextOf("direction");
        place = place with { RoadNames = road.TextOf("name") is { } name ? [name] : [] };
        if (Heading.OfName(direction) is not { } heading)
        {
            if (Names.Key(direction ?? "") is not ("both" or "bothdirections" or "none"))
                doubts.Add("it gives no known direction, so it is applied to both");
            return place with { IsBothWays = true };
        }

        place = place with { Heading = heading };
        if (place.IsPoint)
            return place;
        double alignment = place.AlignmentWith(heading);
        if (Math.Abs(alignment) < LeastClearAlignment)
            doubts.Add("its line runs nearly across its direction, so the wrong side of the road may have been taken");
        return alignment < 0 ? place.Reversed() : place;
    }

    private static Impact ReadImpact(Element road, List<string> doubts)
    {
        string[] systems = [.. (road["impacted_systems"]?.Items ?? []).Select(system => Names.Key(system.Text))];
        if (systems is not [] && !systems.Contains("road"))
            return Impact.None("it affects only pavements, cycle lanes or parking");

        Impact impact = ReadState(road, doubts);
        foreach (Element restriction in road["restrictions"]?.Items ?? [])
        {
            string type = restriction.Required("restriction_type").Text;
            if (Names.Key(type) is not "speed")
            {
                doubts.Add($"the restriction {InputException.Quote(type)} is not applied");
                continue;
            }

            if (restriction.NumberOf("value") is not (>= 1 and var limit))
                throw restriction.Fault("a speed of at least 1 is needed");
            doubts.Add("its speed limit is taken to be in km/h, which is wrong if its jurisdiction measures in miles");
            impact = impact with { SpeedLimit = limit };
        }

        return impact;
    }

    private static Impact ReadState(Element road, List<string> doubts)
    {
        string? state = road.TextOf("state");
        switch (Names.Key(state ?? ""))
        {
            case "closed":
                return Impact.Closed;
            case "singlelanealternating":
                return new Impact(Impact.Half);
            case "somelanesclosed":
                int? closed = road.WholeOf("lanes_closed", 0, Impact.MostLanes);
                return Impact.OfLanes(closed, road.WholeOf("lanes_open", 0, Impact.MostLanes), doubts);
            case "alllanesopen" or "open":
                return Impact.None("all lanes are open");
            case "":
                return new Impact();
            default:
                doubts.Add($"the state {InputException.Quote(state)} is not known, so the road stays open");
                return new Impact();
        }
    }
}
