using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Wzdx;

/// <summary>
/// Reads one feature of a work zone feed: WZDx 2 to 4, or Connected Work Zones 1, which is the standard that grew from WZDx 4.2.
/// Before version 4, the fields that are now under <c>core_details</c> stood among the others.
/// </summary>
internal sealed class WzdxReader
{
    public const string List = "features";

    private const double KilometresInMile = 1.609344;

    // A road's nominal direction may be well off the compass, but a line that runs against it was drawn backwards. This is the
    // cosine of the angle between them, 120°, beyond which the line is turned round.
    private const double AlignmentOfBackwards = -0.5;

    private static readonly NameList HarmlessFields = new(
        NameList.Remarks,
        "type, bbox, name, *_id, subidentifier, issuing_organization, creation_date, update_date, related_road_events, "
        + "relationship",
        "is_*_verified, *_accuracy, location_method, *_cross_street, *_milepost, *_reference_post, reference_post_unit",
        "types_of_work, work_zone_type, worker_presence, workers_present, impacted_cds_curb_zones, total_num_lanes",
        "order, lane_number, lane_edge_reference, feed_info, road_event_feed_info");

    private readonly JsonObject _feature;
    private readonly JsonObject _properties;
    private readonly JsonObject _core;
    private readonly List<string> _doubts = [];

    private WzdxReader(JsonObject feature)
    {
        _feature = feature;
        _properties = feature.Object("properties");
        _core = _properties.HasObject("core_details") ? _properties.Object("core_details") : _properties;
    }

    /// <summary>Reads the features of a feed.</summary>
    /// <exception cref="InputException">The feed as a whole is wrong.</exception>
    public static void Read(JsonObject feed, EventList events)
    {
        foreach (JsonObject feature in feed.Objects(List, GeoJson.MostFeatures))
            events.Add(feature.Peek("id"), _ => [new WzdxReader(feature).Read(events.UnreadFields)]);
        events.UnreadFields.UnionWith(Unread(feed));
    }

    /// <summary>The fields of an object that have not been read, and are not known to be harmless.</summary>
    public static IEnumerable<string> Unread(JsonObject json) => json.Unread.Where(field => !HarmlessFields.Contains(field));

    /// <summary>
    /// One of a field's fixed words, such as "all-lanes-closed", however a producer has capitalized or joined it.
    /// </summary>
    public static string? Word(JsonObject json, string field) =>
        json.OptionalId(field) is { Length: > 0 } text ? Word(text) : null;

    public static string Word(string text) => string.Join('-', Names.Words(text));

    private RoadEvent Read(SortedSet<string> unreadFields)
    {
        string id = _feature.OptionalId("id") ?? _properties.OptionalId("road_event_id") ?? _feature.PathOf("id");

        // Version 2 has only work zones, and no field for the type.
        string type = Word(_core, "event_type") ?? "work-zone";
        if (type is "detour")
            return RoadEvent.Withdrawn(id, "it is a detour", ReadLocation);
        if (Word(_properties, "event_status") is ("cancelled" or "completed") and var status)
            return RoadEvent.Withdrawn(id, $"it is {status}", ReadLocation);
        if (type is not ("work-zone" or "restriction"))
            throw _core.Fault("event_type", $"{InputException.Quote(type)} is not work-zone, restriction or detour");

        Location location = ReadLocation();
        bool isStanding = type is "restriction";
        DateTimeOffset? start = Time("start_date");
        if (start is null && !isStanding)
            throw _properties.Missing("start_date");
        DateTimeOffset? end = Time("end_date");
        if (end is null && !isStanding)
            _doubts.Add("it has no end_date, so it lasts for as long as it is in the feed");

        double? speedLimit = ReadSpeedLimit();
        var lanes = new WzdxLanes(_properties, _doubts, unreadFields);
        double openShare = lanes.OpenShare(expectsImpact: !isStanding && speedLimit is null);
        unreadFields.UnionWith([.. Unread(_feature), .. Unread(_properties), .. Unread(_core)]);
        var impact = new Impact(openShare) { SpeedLimit = speedLimit };
        return new RoadEvent(id, location, new Schedule(new Period(start, end)), impact) { Doubts = _doubts };
    }

    private Location ReadLocation()
    {
        (string type, Position[] points) = GeoJson.Geometry(_feature.Object("geometry"));
        if (points is [] || !points.All(point => point.CouldBeDegrees))
            throw _feature.Fault("geometry", "longitudes and latitudes are needed");
        string?[] names =
        [
            .. _core.HasList("road_names") ? _core.OptionalIds("road_names")! : new[] { _core.OptionalId("road_names") },
            _core.OptionalId("road_name"),
            _core.OptionalId("road_number"),
        ];
        var place = new RoadPlace(points)
        {
            IsPath = type is "linestring" or "multilinestring",
            Heading = ReadHeading(),
            RoadNames = [.. names.OfType<string>()],
        };
        bool isBackwards = place.Heading is { } nominal && place.AlignmentWith(nominal) < AlignmentOfBackwards;
        return new Location(isBackwards ? place.Reversed() : place);
    }

    private Heading? ReadHeading()
    {
        switch (Word(_core, "direction"))
        {
            case var word when Heading.OfName(word) is { } heading:
                return heading;
            case null or "undefined" or "unknown" or "inner-loop" or "outer-loop":
                return null;
            case var other:
                _doubts.Add($"the direction {InputException.Quote(other)} is not known, so the order of its points decides");
                return null;
        }
    }

    private DateTimeOffset? Time(string field)
    {
        if (_properties.OptionalId(field) is not { Length: > 0 } text)
            return null;
        if (!Times.TryRead(text, out DateTimeOffset time))
            throw _properties.Fault(field, "a time such as 2026-05-01T07:00:00Z is needed");
        return time;
    }

    private double? ReadSpeedLimit()
    {
        double? Limit(string field) => _properties.OptionalNumber(field, whenNull: 0) switch
        {
            null or 0 => null,
            >= 1 and var limit => limit,
            _ => throw _properties.Fault(field, "it must be at least 1"),
        };

        (double? metric, double? plain) = (Limit("reduced_speed_limit_kph"), Limit("reduced_speed_limit"));
        if (metric is not null || plain is null)
            return metric;
        _doubts.Add("reduced_speed_limit has no unit before WZDx 4, and is taken to be in mph");
        return plain * KilometresInMile;
    }
}
