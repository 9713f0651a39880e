using System.Globalization;
using ViRealtime.Adapters.Geography;
using ViRealtime.Adapters.Json;

namespace ViRealtime.Adapters.WorkZones;

/// <summary>One work zone of a WZDx 4 feed.</summary>
/// <param name="Id">Its id in the feed.</param>
/// <param name="Line">Where it runs, in the direction of travel.</param>
/// <param name="Start">When it starts.</param>
/// <param name="End">When it ends.</param>
/// <param name="OpenShare">The share of the road's capacity that is left.</param>
/// <param name="SpeedLimit">Its speed limit in km/h, if it has one.</param>
internal sealed record RoadEvent(string Id, Position[] Line, DateTimeOffset Start, DateTimeOffset End, double OpenShare, double? SpeedLimit)
{
    private const int MostLanes = 100;

    public bool IsActive(DateTimeOffset now) => Start <= now && now < End;

    /// <summary>Reads a feature; null if it is a detour, or is cancelled or completed.</summary>
    /// <exception cref="InputException">The feature is wrong.</exception>
    public static RoadEvent? Read(JsonObject feature)
    {
        JsonObject properties = feature.Object("properties"), core = properties.Object("core_details");
        if (Word(core, "event_type") is not "work-zone" || Word(properties, "event_status") is "cancelled" or "completed")
            return null;
        Position[] line = GeoJson.Points(feature);
        if (line is [] || !line.All(point => point.CouldBeDegrees))
            throw feature.Fault("geometry", "longitudes and latitudes are needed");
        double? limit = properties.OptionalNumber("reduced_speed_limit_kph", whenNull: 0);
        return new RoadEvent(
            feature.OptionalId("id") ?? feature.PathOf("id"),
            Orient(line, Word(core, "direction")),
            Time(properties, "start_date"),
            Time(properties, "end_date"),
            ReadOpenShare(properties),
            limit switch { null or 0 => null, >= 1 => limit, _ => throw properties.Fault("reduced_speed_limit_kph", "it must be at least 1") });
    }

    /// <summary>Reads an RFC 3339 time, which is in UTC unless it says otherwise.</summary>
    public static bool TryReadTime(string text, out DateTimeOffset time) =>
        DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out time) && text is [_, _, _, _, '-', ..];

    private static string? Word(JsonObject json, string field) => json.OptionalId(field)?.ToLowerInvariant();

    private static DateTimeOffset Time(JsonObject json, string field) =>
        TryReadTime(json.Id(field), out DateTimeOffset time) ? time : throw json.Fault(field, "a time such as 2026-05-01T07:00:00Z is needed");

    // A road's nominal direction may be well off the compass, but a line that runs against it was drawn backwards.
    private static Position[] Orient(Position[] line, string? direction)
    {
        Offset nominal = direction switch
        {
            "northbound" => new(0, 1),
            "southbound" => new(0, -1),
            "eastbound" => new(1, 0),
            "westbound" => new(-1, 0),
            _ => default,
        };
        return line[^1].From(line[0]).Alignment(nominal) < -0.5 ? [.. line.Reverse()] : line;
    }

    private static double ReadOpenShare(JsonObject properties)
    {
        double[] lanes =
        [
            .. (properties.HasList("lanes") ? properties.Objects("lanes", MostLanes) : [])
                .Where(lane => Word(lane, "type") is not ("shoulder" or "sidewalk" or "bike-lane" or "parking" or "median" or "two-way-center-turn-lane" or "center-left-turn-lane"))
                .Select(lane => Word(lane, "status") switch { "closed" or "merge-left" or "merge-right" => 0, "alternating-flow" => 0.5, _ => 1 }),
        ];
        return Word(properties, "vehicle_impact") switch
        {
            "all-lanes-closed" => 0,
            "alternating-one-way" or "flagging" or "temporary-traffic-signal" => lanes.Sum() > 0 ? Math.Min(lanes.Average(), 0.5) : 0.5,
            var impact when impact?.StartsWith("some-lanes-closed", StringComparison.Ordinal) == true => lanes.Sum() > 0 && lanes.Average() < 1 ? lanes.Average() : 0.5,
            _ => lanes is [] ? 1 : lanes.Average(),
        };
    }
}
