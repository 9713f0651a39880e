using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Tests.Support;

namespace ViRealtime.Tests.Traffic;

public sealed class WorkZoneTests : IDisposable
{
    private const string Eastwards = "[[10.0,50.0001],[10.04,50.0001]]";
    private const string Closed = """ "vehicle_impact":"all-lanes-closed" """;

    private readonly ReadingReport _report = new();
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(Closed, 0)]
    [InlineData(""" "vehicle_impact":"some-lanes-closed" """, 0.5)]
    [InlineData("""
        "vehicle_impact":"all-lanes-open","lanes":[{"type":"shoulder","status":"closed"},{"type":"general","status":"shift-left"}]
        """, 1)]
    [InlineData("""
        "vehicle_impact":"some-lanes-closed",
        "lanes":[{"type":"shoulder","status":"open"},{"type":"general","status":"merge-right"},
                 {"type":"general","status":"open"},{"type":"general","status":"open"},{"type":"general","status":"open"}]
        """, 0.75)]
    public void Closed_lanes_take_their_share_of_one_direction(string fields, double share)
    {
        Dictionary<int, Restriction> links = Plan(Event("a", Eastwards, fields)).At(DateTimeOffset.UtcNow);
        Assert.Equal(share == 1 ? [] : [KeyValuePair.Create(0, new Restriction(share, 0))], links);
    }

    [Fact]
    public void Overlapping_events_give_the_narrowest_and_the_slowest_while_they_last()
    {
        // The main road is 2,859 m on the ground, and takes 3 minutes; half of it at 30 km/h adds (5.718 − 3) / 2.
        EventPlan plan = Plan(
            Event("a", "[[10.0,50],[10.02,50]]", """ "reduced_speed_limit_kph":30 """),
            Event("b", Eastwards, """ "vehicle_impact":"flagging","reduced_speed_limit_kph":80 """),
            Event("c", Eastwards, Closed, start: "2090-01-01T02:00:00+02:00"));
        Model town = Model.Load(Town.Write(_scratch));
        double[] MainRoadIn(int year)
        {
            Solution solution = town.Solve(
                ["""{"set":[{"demandFactor":0}]}""", .. plan.OverlaysAt(new DateTimeOffset(year, 1, 1, 0, 0, 0, TimeSpan.Zero))]);
            return [solution.GetColumn("links", "capacity")[0], solution.GetColumn("links", "time")[0]];
        }

        Near.Equal([750, 3 + 1.359], MainRoadIn(2030), 1e-3);
        Assert.Equal([750, double.NaN], MainRoadIn(2090));
        Assert.Equal([1500, 3], MainRoadIn(2100));
    }

    [Theory]
    [InlineData("[[10.04,50],[10.0,50]]", "westbound", 1)]
    [InlineData(Eastwards, "westbound", 1)]
    [InlineData("[[10.005,50.005],[10.006,50.006]]", "northbound", 2)]
    [InlineData("[[10.02,49.999],[10.02,50.001]]", "northbound", null)]
    [InlineData("[[10.01,49.99],[10.03,49.99]]", "eastbound", null)]
    public void An_event_is_matched_by_place_and_direction(string line, string direction, int? link)
    {
        var plan = new EventPlan(Model.Load(Town.Write(_scratch)));
        List<string> complaints = plan.Load(Feed(Event("a", line, Closed, direction)).AsFeed(), _report);
        Assert.Equal(link is { } only ? [only] : [], plan.At(DateTimeOffset.UtcNow).Keys);
        Assert.Equal(link is null ? ["feed: event 'a' matches no link"] : [], complaints);
    }

    [Fact]
    public async Task A_polled_feed_is_undone_when_an_event_ends_or_leaves_even_across_a_restart()
    {
        await using var source = new WebSource(Feed(Event("a", Eastwards, Closed), Event("far", "[[0,0],[0,1]]", Closed), "{}"));
        static Task FlowAsync(Service service, double flow) => Eventually.True(async () =>
        {
            JsonNode solution = await service.GetAsync("v1/models/town/solution");
            return Math.Abs((double)solution["links"][0]["flow"] - flow) < 1;
        });

        using (Service first = await StartAsync(source.Url))
        {
            await FlowAsync(first, 0);
            source.Give("<html>");
            await Eventually.True(async () => (int)(await first.FeedAsync())["rejected"] == 3);
            await FlowAsync(first, 0);
            await Eventually.True(() => first.Log.Contains("event 'far' matches no link"));
        }

        source.Give(Feed());
        using Service service = await StartAsync(source.Url);
        await FlowAsync(service, 4000);
        source.Give(Feed(Event("b", Eastwards, Closed, end: $"{DateTimeOffset.UtcNow.AddSeconds(4):O}")));
        await service.GetAsync("v1/models/town?sequence=4");
        await FlowAsync(service, 4000);
    }

    [Fact]
    public async Task A_work_zone_ends_on_time_after_a_restart_with_its_source_down_and_shows_what_another_feed_had_set()
    {
        await using var source = new WebSource(Feed());
        using (Service first = await StartAsync(source.Url))
        {
            await first.UpdateAsync("town", """{"set":[{"link":"main st","from":"west","to":"east","capacity":1200}]}""");
            string end = $"{DateTimeOffset.UtcNow.AddSeconds(4):O}";
            source.Give(Feed(Event("a", Eastwards, """ "vehicle_impact":"flagging" """, end: end)));
            await Eventually.True(async () => (await first.ColumnAsync<double>("town", "links", "capacity"))[0] == 750);
        }

        source.Give("", 503);
        using Service service = await StartAsync(source.Url);
        await Eventually.True(async () => (await service.ColumnAsync<double>("town", "links", "capacity"))[0] == 1200);
    }

    [Fact]
    public async Task Work_zones_follow_their_feed_to_a_new_URL_stay_removed_if_an_operator_says_so_and_go_with_their_feed()
    {
        static string[] Events(params string[] ids) => [.. ids.Select(id => Event(id, Eastwards, Closed))];
        static async Task<string> NamesAsync(Service service) => string.Join(
            ' ',
            (await service.GetAsync("v1/models/town/changes"))["overlays"].AsArray()
                .Select(overlay => ((string)overlay["name"]).Split('-')[^1]));

        await using var source = new WebSource(Feed(Events("a", "b", "b", "c")));
        using (Service first = await StartAsync($"{source.Url}/first"))
        {
            await Eventually.True(async () => await NamesAsync(first) == "a b b~2 c");
            JsonNode overlay = (await first.GetAsync("v1/models/town/changes"))["overlays"][0];
            Assert.Equal("2099-01-01T00:00:00Z", (string)overlay["until"]);
            await first.DeleteAsync($"v1/models/town/overlays/{overlay["name"]}");
            source.Give("""{"features":[{"properties":{"name":"Another kind of GeoJSON"}}]}""");
            await first.FeedInStateAsync("failing");
            Assert.Equal("b b~2 c", await NamesAsync(first));
        }

        source.Give(Feed(Events("a", "b", "d")));
        using (Service moved = await StartAsync($"{source.Url}/second"))
            await Eventually.True(async () => await NamesAsync(moved) == "b d");
        using Service without = await Service.StartAsync(_scratch["town"], "--state", _scratch["state"]);
        await Eventually.True(async () => await NamesAsync(without) == "");
    }

    [Fact]
    public void The_specification_s_examples_apply_to_a_network_along_them()
    {
        string path = Folders.Data("wzdx/scenario6_multi_lane_closure_linestring_example.geojson");
        JsonArray line = JsonNode.Parse(File.ReadAllText(path))["features"][0]["geometry"]["coordinates"].AsArray();
        string folder = Town.Write(_scratch, ("node.csv", $"""
            node_id,zone_id,x_coord,y_coord
            west,W,{line[^1][0]},{line[^1][1]}
            east,É,{line[0][0]},{line[0][1]}
            north,,{line[0][0]},45
            """));
        string output = _scratch["out.json"];
        Virealtime.Run("solve", folder, "--work-zones", path, "--at", "2010-01-02T09:00:00Z", "--out", output).Succeeds();
        JsonArray links = JsonNode.Parse(File.ReadAllText(output))["links"].AsArray();
        Assert.Equal([1500, 500, 1500, 1500], links.Select(link => (double)link["capacity"]));
        foreach (string other in Directory.GetFiles(Folders.Data("wzdx")))
        {
            Assert.All(
                new EventPlan(Model.Load(folder)).Load(Payload.Read(other), _report),
                complaint => Assert.EndsWith("matches no link", complaint));
        }

        Virealtime.Run("solve", Village.Write(_scratch), "--work-zones", path).IsRefused("longitude and latitude");
    }

    private static string Event(
        string id,
        string line,
        string fields,
        string direction = "eastbound",
        string start = "2020-01-01T00:00:00Z",
        string end = "2099-01-01T00:00:00Z") => $$"""
        {"id":"{{id}}","type":"Feature","geometry":{"type":"LineString","coordinates":{{line}} },
         "properties":{"core_details":{"event_type":"work-zone","direction":"{{direction}}"},
                       "start_date":"{{start}}","end_date":"{{end}}",{{fields}} } }
        """;

    private static string Feed(params string[] events) =>
        $$"""{"type":"FeatureCollection","features":[{{string.Join(',', events)}}]}""";

    private Task<Service> StartAsync(string url)
    {
        Town.Write(_scratch);
        return Service.StartAsync("--config", _scratch.Write("config.json", $$"""
            {"ViRealtime":{"State":"state","Models":[{"Path":"town",
              "Feeds":[{"Url":"{{url}}","Format":"wzdx","IntervalSeconds":0.02}]}]} }
            """));
    }

    private EventPlan Plan(params string[] events)
    {
        var plan = new EventPlan(Model.Load(Town.Write(_scratch)));
        Assert.Empty(plan.Load(Feed(events).AsFeed(), _report));
        return plan;
    }
}
