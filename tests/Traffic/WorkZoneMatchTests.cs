using System.Globalization;
using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Tests.Traffic;

/// <summary>What feeds really say, and which roads it lands on. At this latitude, 0.0001° north is 11 m.</summary>
public sealed class WorkZoneMatchTests : IDisposable
{
    private const string OnMotorway = """{"type":"LineString","coordinates":[[0.002,0],[0.008,0]]}""";
    private const string Dates = """ "start_date":"2020-01-01T00:00:00Z","end_date":"2099-01-01T00:00:00Z" """;

    private readonly Hamlet _hamlet = new();
    private readonly ReadingReport _report = new();

    public WorkZoneMatchTests() => _hamlet
        .With("node.csv", "node_id,zone_id,x_coord,y_coord\n1,1,0,0\n2,2,0.01,0\n3,,0.005,0.004\n4,,0.02,0")
        .With("link.csv", """
            from_node_id,to_node_id,name,facility_type,free_speed,capacity,geometry
            1,2,Interstate 25,motorway,60,900,
            2,1,Interstate 25,motorway,60,900,
            1,2,Frontage Road,local,60,900,"LINESTRING (0 0.00015, 0.01 0.00015)"
            1,3,North Hill Road,local,60,900,
            3,2,North Hill Road,local,60,900,
            1,2,,centroid_connector,60,900,"LINESTRING (0 -0.0002, 0.01 -0.0002)"
            2,4,Interstate 25,motorway,60,900,
            """);

    public void Dispose() => _hamlet.Dispose();

    [Theory]
    [InlineData("LineString", "[[0.002,0.0001],[0.008,0.0001]]", "I-25N", "eastbound", new[] { 0 })]
    [InlineData("LineString", "[[0.002,0.00005],[0.008,0.00005]]", "FRONTAGE RD", "eastbound", new[] { 2 })]
    [InlineData("LineString", "[[0.002,0.0001],[0.008,0.0001]]", "Some Other Way", "eastbound", new[] { 2 })]
    [InlineData("LineString", "[[0.002,-0.0002],[0.008,-0.0002]]", "", "eastbound", new[] { 0 })]
    [InlineData("MultiPoint", "[[0,0],[0.01,0]]", "Hill Rd", "eastbound", new[] { 3, 4 })]
    [InlineData("MultiPoint", "[[0.015,0],[0.005,0]]", "I 25", "eastbound", new[] { 0, 6 })]
    [InlineData("MultiPoint", "[[0.008,0],[0.002,0]]", "I 25", "unknown", new[] { 1 })]
    [InlineData("MultiPoint", "[[0.015,0],[0.03,0]]", "I 25", "eastbound", new[] { 6 })]
    [InlineData("LineString", "[[0.0025,0.002],[0.0075,0.002]]", "Hill Road", "eastbound", new[] { 3, 4 })]
    [InlineData("Point", "[0.005,0]", "I-25", "westbound", new[] { 1 })]
    [InlineData("Point", "[0.005,0]", "I-25", "undefined", new[] { 0, 1 })]
    public void An_event_goes_to_the_road_that_it_names_among_those_it_could_be_on(
        string type, string coordinates, string name, string direction, int[] links)
    {
        string properties = $$"""
            "core_details":{"event_type":"work-zone","direction":"{{direction}}","road_names":["{{name}}"]},
            "vehicle_impact":"all-lanes-closed"
            """;
        string geometry = $$"""{"type":"{{type}}","coordinates":{{coordinates}} }""";
        Assert.Equal(links, Restrictions(geometry, $"{properties},{Dates}").Keys.Order());
        Assert.Equal(direction is "undefined" ? 1 : 0, _report.Warnings.Length);
    }

    [Theory]
    [InlineData("some-lanes-closed", "general:closed general:open exit-ramp:open shoulder:closed", 0.5, null)]
    [InlineData("some-lanes-closed", "shoulder:closed", 1, null)]
    [InlineData("some-lanes-closed", "right-lane:closed middle-lane:open left-lane:open right-shoulder:closed", 2 / 3.0, null)]
    [InlineData("some-lanes-closed", "exit-ramp:closed exit-ramp:open", 0.5, null)]
    [InlineData("unknown", "general:closed bike-lane:open", 0, null)]
    [InlineData("some-lanes-closed", "general:open exit-ramp:closed", 1, "also closes a ramp")]
    [InlineData("some-lanes-closed", "general:closed general:closed exit-ramp:open", 0, "only a ramp is open")]
    [InlineData("some-lanes-closed", "general:closed general:closed shoulder:open", 0.5, "the open shoulder is taken for one")]
    [InlineData("some-lanes-closed", "", 0.5, "half the capacity is taken")]
    [InlineData("all-lanes-closed", "general:open", 0, "lists open ones")]
    [InlineData("unknown", "", 1, "does not say how traffic is affected")]
    [InlineData("rolling-block", "general:open", 1, "'rolling-block' is not known")]
    [InlineData("all-lanes-open", "general:narrowed", 1, "'narrowed' is not known")]
    public void Only_travel_lanes_count_and_a_guess_is_reported(string impact, string lanes, double share, string? warning)
    {
        IEnumerable<string> objects = lanes.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(lane => lane.Split(':'))
            .Select(lane => $$"""{"order":1,"type":"{{lane[0]}}","status":"{{lane[1]}}"}""");
        string properties = $""" "vehicle_impact":"{impact}","lanes":[{string.Join(',', objects)}],{Dates}""";
        Assert.Equal(share, Restrictions(OnMotorway, properties).GetValueOrDefault(0, Restriction.None).OpenShare);
        WarnsOf(warning);
    }

    [Theory]
    [InlineData(""" "restrictions":["local-access-only"] """, 0, "only local access")]
    [InlineData(""" "restrictions":[{"type":"no-trucks"},{"type":"no-parking"}] """, 1, "'no-trucks' is not applied")]
    [InlineData(""" "reduced_speed_limit":20 """, 1, "taken to be in mph")]
    [InlineData(""" "schedule":["nights"],"nothing":null """, 1, "the field 'schedule' is not used")]
    [InlineData(""" "beginning_reference_post":3,"reference_post_unit":"miles","core_details":{"project_id":"p"} """, 1, null)]
    public void Each_field_is_used_or_harmless_or_reported(string fields, double share, string? warning)
    {
        Restriction found = Restrictions(OnMotorway, $""" "vehicle_impact":"all-lanes-open",{fields},{Dates}""")
            .GetValueOrDefault(0, Restriction.None);
        Assert.Equal(share, found.OpenShare);

        // The event covers 667 m, which take 0.667 minutes at 60 km/h and 1.244 at 20 mph.
        Assert.Equal(fields.Contains("speed") ? 0.577 : 0, found.Delay, 1e-3);
        WarnsOf(warning);
    }

    [Theory]
    [InlineData("events/cdot-wzdx-2025-08-07.json")]
    [InlineData("events/modot-v41.json")]
    [InlineData("events/quebec-v31.json")]
    public void An_agency_s_feed_lands_on_a_network_made_of_its_own_lines(string path)
    {
        var feed = Payload.Read(Folders.Data(path));
        JsonArray features = JsonNode.Parse(feed.Bytes)["features"].AsArray();
        JsonArray[] lines = [.. features.Select(feature => feature["geometry"]["coordinates"].AsArray())];
        _hamlet.With("node.csv", "node_id,x_coord,y_coord\n" + string.Concat(lines.Select((line, i) =>
            $"{2 * i},{line[0][0]},{line[0][1]}\n{(2 * i) + 1},{line[^1][0]},{line[^1][1]}\n")));
        const string Header = "from_node_id,to_node_id,directed,free_speed,capacity,geometry\n";
        _hamlet.With("link.csv", Header + string.Concat(lines.Select((line, i) =>
            $"{2 * i},{(2 * i) + 1},0,60,900,\"LINESTRING "
            + $"({string.Join(',', line.Select(point => $"{point[0]} {point[1]}"))})\"\n")));

        // An event at one point gives no road to make a link of.
        static bool IsPoint(JsonArray line) => line.All(point => JsonNode.DeepEquals(point, line[0]));
        var plan = new EventPlan(_hamlet.Load());
        Assert.InRange(plan.Load(feed, _report).Count, 0, lines.Count(IsPoint));

        // A plan that took in no event would have no complaint either.
        JsonNode[] closures =
        [
            .. features.Where((_, i) => !IsPoint(lines[i])).Select(feature => feature["properties"])
                .Where(properties => (string)properties["vehicle_impact"] is "all-lanes-closed" or "some-lanes-closed"),
        ];
        Assert.NotEmpty(closures);
        Assert.All(
            closures, closure => Assert.NotEmpty(plan.OverlaysAt(((DateTimeOffset)closure["start_date"]).AddSeconds(1))));
        Assert.DoesNotContain(_report.Warnings, warning => warning.Contains("is not known") || warning.Contains("not used"));
    }

    [Fact]
    public void Hundreds_of_events_elsewhere_take_three_lines()
    {
        IEnumerable<string> events = Enumerable.Range(0, 300).Select(id => string.Create(CultureInfo.InvariantCulture, $$"""
            {"id":{{id}},"geometry":{"type":"Point","coordinates":[5,5]},"properties":{ {{Dates}} } }
            """));
        _hamlet.With("feed.json", $$"""{"features":[{{string.Join(',', events)}}]}""");
        string[] warnings =
            Virealtime.Run("solve", _hamlet.Folder, "--work-zones", $"{_hamlet.Folder}/feed.json").Succeeds().Warnings;
        string[] ofFeed = Array.FindAll(warnings, warning => warning.Contains("feed.json"));
        Assert.Equal(3, ofFeed.Length);
        Assert.EndsWith("matches no link (and 297 more like it)", ofFeed[^1]);
    }

    private void WarnsOf(string? phrase)
    {
        Assert.Equal(phrase is null ? 0 : 1, _report.Warnings.Length);
        Assert.All(_report.Warnings, warning => Assert.Contains(phrase, warning));
    }

    private Dictionary<int, Restriction> Restrictions(string geometry, string properties)
    {
        var plan = new EventPlan(Model.Load(_hamlet.Folder));
        string feed = $$"""{"features":[{"id":"e","geometry":{{geometry}},"properties":{ {{properties}} } }]}""";
        Assert.Empty(plan.Load(feed.AsFeed(), _report));
        return plan.At(DateTimeOffset.UtcNow);
    }
}
