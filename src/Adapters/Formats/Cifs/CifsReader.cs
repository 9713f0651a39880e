using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Cifs;

/// <summary>
/// Reads an incident of Waze's Closure and Incident Feed Specification (CIFS), in XML or JSON. In older feeds the street, the
/// line and the direction stand under <c>location</c>.
/// </summary>
internal sealed class CifsReader
{
    public const string List = "incidents";
    public const string Record = "incident";

    private const string EveryDay = "everyday";

    private static readonly NameList KnownFields = new(
        "id, type, subtype, polyline, direction, street, location, starttime, endtime, schedule, lane_impact, lanes",
        NameList.Remarks,
        "creationtime, updatetime, reference, parent_event, short_description, severity, name, url, timestamp");

    private static readonly string[] Types = ["roadclosed", "accident", "hazard", "police", "chitchat", "jam", "construction"];

    private readonly Element _incident;
    private readonly List<string> _doubts = [];
    private readonly LocalClock _clock;

    private CifsReader(Element incident, TimeZoneInfo? zone)
    {
        _incident = incident;
        _clock = new LocalClock(zone, incident.TextOf("starttime"), _doubts);
    }

    public static void Read(IEnumerable<Element> records, EventList events)
    {
        // In JSON, each incident may be wrapped in an object of its own.
        foreach (Element incident in records.Select(record => record[Record] ?? record))
        {
            events.Add(incident.TextOf("id"), id => [new CifsReader(incident, events.Zone).Read(id)]);
            events.NoteUnread(incident, KnownFields);
        }
    }

    private RoadEvent Read(string id) => new(id, ReadLocation(), ReadSchedule(), ReadImpact()) { Doubts = _doubts };

    private Location ReadLocation()
    {
        Element polyline = _incident.Find("polyline") ?? throw _incident.Fault("'polyline' is missing");
        string? direction = _incident.Find("direction")?.Text;
        string way = Names.Key(direction ?? "");
        Heading? heading = Heading.OfName(direction);
        if (way is not ("" or "onedirection" or "bothdirections") && heading is null)
            _doubts.Add($"the direction {InputException.Quote(direction)} is not known, so the order of its points decides");
        return new Location(new RoadPlace(Gml.Points(polyline, system: null)!)
        {
            IsPath = true,
            Heading = heading,
            IsBothWays = way is "bothdirections",
            RoadNames = _incident.Find("street") is { } street ? [street.Text] : [],
        });
    }

    private Schedule ReadSchedule()
    {
        var bounds = new Period(_clock.Read(_incident["starttime"]), _clock.Read(_incident["endtime"]));
        Element[] days = [.. _incident["schedule"]?.Items ?? []];
        if (_incident["schedule"] is { Text: not "" } text)
            throw text.Fault("days of the week are needed, each with its hours");
        return new Schedule(bounds, Array.ConvertAll(days, ReadDay));
    }

    private TimeRule ReadDay(Element day)
    {
        DayOfWeek? only = day.Is(EveryDay) ? null : Weekdays.Read(day.Name, day);
        string ranges = string.Join(',', day.Items.Select(item => item.Text).Prepend(day.Text));
        DailyHours[] hours = DailyHours.ReadAll(ranges, day);
        return new TimeRule(Period.Always, date => only is null || date.DayOfWeek == only ? hours : [], _clock.Zone);
    }

    private Impact ReadImpact()
    {
        string type = _incident.Required("type").Text;
        if (Names.Key(type) is "roadclosed")
            return Impact.Closed;
        if (!Types.Contains(Names.Key(type)))
            _doubts.Add($"the type {InputException.Quote(type)} is not known, so only its lanes count");

        // Shoulders, cycle lanes and the like have types of their own.
        bool[] areClosed =
        [
            .. (_incident["lanes"]?.Items ?? [])
                .Where(lane => Names.Key(lane.TextOf("type") ?? "lane") is "lane")
                .Select(IsClosed),
        ];
        if (areClosed is not [])
            return Impact.OfLanes(areClosed.Count(true), areClosed.Count(false), _doubts);
        if (_incident["lane_impact"]?.WholeOf("total_closed_lanes", 0, Impact.MostLanes) is { } closed)
            return Impact.OfLanes(closed, open: null, _doubts);
        bool closesLane = Names.Key(_incident.TextOf("subtype") ?? "").EndsWith("laneclosed", StringComparison.Ordinal);
        return closesLane ? Impact.OfLanes(closed: 1, open: null, _doubts) : new Impact();
    }

    private bool IsClosed(Element lane)
    {
        string status = lane.Required("status").Text;
        if (Names.Key(status) is not ("open" or "closed"))
            _doubts.Add($"the lane status {InputException.Quote(status)} is not known, and is taken as open");
        return Names.Key(status) is "closed";
    }
}
