using System.Globalization;
using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds.Measurements;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic.Matching;
using ViRealtime.Traffic;
using static ViRealtime.Tests.Support.Datex;

namespace ViRealtime.Tests.Traffic;

/// <summary>Detectors in the <see cref="Town"/>, whose main road is link 0 eastwards and link 1 westwards.</summary>
public sealed class MeasurementTests : IDisposable
{
    private const string Flow = "vehicleFlow/vehicleFlowRate=";
    private const string Speed = "averageVehicleSpeed/speed=";

    private readonly ReadingReport _report = new();
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // A channel is its lane, f for a flow or s for a speed, its vehicles and its value. 1,800 vehicles take 900/60 + 900/90 hours
    // for each kilometre, which is 72 km/h.
    [Theory]
    [InlineData("lane1:f:any:900 lane2:f:any:900 lane1:s:any:60 lane2:s:any:90", "count 1800; observedSpeed 72", null)]
    [InlineData(
        "lane1:f:short:700 lane1:f:long:200 lane1:f:any:900 lane1:s:long:20 lane1:s:any:60",
        "count 900; observedSpeed 60",
        null)]
    [InlineData("lane1:f:short:700 lane1:f:long:200 lane2:f:any:100", "count 1000", null)]
    [InlineData("lane1:f:any:900 lane2:f:any:100 allLanesCompleteCarriageway:f:any:1000", "count 1000", null)]
    [InlineData("lane1:f:any:0 lane1:s:any:-1", "count 0", null)]
    [InlineData("lane1:f:any:900 hardShoulder:f:any:-1", "count 900", null)]
    [InlineData("lane1:f:any:900 lane2:f:any:error lane1:s:any:60", "observedSpeed 60", "have no count")]
    [InlineData(
        "lane1:f:any:900 lane2:f:any:absent", "none: some of its lanes or classes have no count, so it has none", "no count")]
    [InlineData("lane1:s:any:0 lane2:s:any:50", "observedSpeed 50", "a speed of 0")]
    [InlineData("lane1:s:any:300 lane1:f:any:5", "count 5", "implausible")]
    public void Each_vehicle_counts_once_in_both_versions(string channels, string effect, string? warning)
    {
        foreach (int version in new[] { 2, 3 })
        {
            var plan = new MeasurementPlan(Load(hours: 1));
            (string sites, string data) = Documents(channels, version);
            plan.LoadSites(sites.AsFeed());
            Assert.Empty(plan.Load(data.AsFeed(), now: null, _report));
            MatchRow row = Assert.Single(plan.Describe());
            Assert.Equal(("site", 1, effect), (row.Id, row.Link, row.Effect));
            Assert.Equal("2026-05-10T07:15:00Z", Times.Write(row.Until));
        }

        Assert.Equal(warning is null ? 0 : 1, _report.Warnings.Length);
        Assert.All(_report.Warnings, each => Assert.Contains(warning, each));
    }

    [Theory]
    [InlineData("link_id,count\nup,700", "2 count 700")]
    [InlineData("link_id,flow\nup,700", "2 count 2100")]
    [InlineData("link_id,count,minutes\nup,100,15", "2 count 1200")]
    [InlineData("from_node_id;to_node_id;speed\neast;west;42,5", "1 observedSpeed 42.5")]
    [InlineData("link_id,speed (km/h)\nup,80.4672", "2 observedSpeed 50")]
    [InlineData("lon,lat,bearing,direction,count\n10.02,50,90,,5\n10.02,50,,WB,6", "0 count 5, 1 count 6")]
    [InlineData("link_id,lane,count,speed\nup,1,30,30\nup,2,30,60", "2 count 60, 2 observedSpeed 40")]
    [InlineData("link_id,lane,time,count\nup,1,2026-05-10T07:00:01Z,30\nup,2,2026-05-10T07:00:02Z,20", "2 count 50")]
    [InlineData("site,link_id,lane,count\na1,up,1,30\na2,up,2,30", "2 count 60")]
    [InlineData("link_id,time,count\nup,2026-05-10T07:01Z,2\nup,2026-05-10T07:00Z,1\ndown,2026-05-10T07:00Z,-1", "2 count 2")]
    public void A_table_gives_counts_for_three_hours_and_speeds_in_mph(string table, string changes)
    {
        var plan = new MeasurementPlan(Load(hours: 3, "mph"));
        Assert.Empty(plan.Load(table.AsFeed(), now: null, _report));
        Assert.Equal(changes, ChangesOf(plan));
        Assert.Empty(_report.Warnings);
    }

    [Theory]
    [InlineData("link_id,count\nnowhere,1", "line 2: link_id: there is no link 'nowhere'")]
    [InlineData("link_id,count\nmain st,1", "has several directions")]
    [InlineData("link_id,count\nup,1\nup,2", "line 3: line 2 is for the same place")]
    [InlineData("link_id,lane,count\nup,1,5\nup,2,-7", "line 3: count: it must be from 0")]
    [InlineData("lon,lat,direction,count\n10.01,50.01,1,9", "'1' is no point of the compass")]
    [InlineData("lon,lat,count\n10.02,50,1", "a bearing may tell them apart")]
    [InlineData("link_id,time,count\nup,2026-05-10T06:44Z,1", "was measured at 2026-05-10T06:44:00Z, and counts for only 900 s")]
    [InlineData("link_id,time,count\nup,2026-05-10T09:00Z,1", "in the future")]
    public void A_row_that_cannot_be_used_is_reported_and_changes_nothing(string table, string phrase)
    {
        var plan = new MeasurementPlan(Load(hours: 1));
        var now = DateTimeOffset.Parse(Published, CultureInfo.InvariantCulture);
        Assert.Contains(phrase, Assert.Single(plan.Load(table.AsFeed(), now, _report)));
        Assert.False(plan.HasChanges);
    }

    [Fact]
    public void Two_sites_on_one_link_give_it_their_mean_with_a_warning()
    {
        var plan = new MeasurementPlan(Load(hours: 1));
        plan.Load("site,link_id,lane,count\na,up,1,30\na,up,2,30\nb,up,1,40\nb,up,2,40".AsFeed(), now: null, _report);
        Assert.Equal("2 count 70", ChangesOf(plan));
        Assert.Contains("site 'b': another site counts the same link", Assert.Single(_report.Warnings));
    }

    [Fact]
    public void A_speed_on_a_network_with_no_units_becomes_minutes_on_the_ground()
    {
        // A hundredth of a degree of latitude is 1,112 m.
        _scratch.Write("road_node.tntp", "node x y ;\n1 10 50 ;\n2 10 50.01 ;");
        string network = _scratch.Write("road_net.tntp", """
            <NUMBER OF ZONES> 2
            <NUMBER OF NODES> 2
            <FIRST THRU NODE> 1
            <NUMBER OF LINKS> 1
            <END OF METADATA>
            1 2 900 7 1 0.15 4 0 0 1 ;
            """);
        var model = Model.Load(network, new ModelOptions { NeedsDemand = false });
        var plan = new MeasurementPlan(model);
        plan.Load("link_id,speed_kph\n1,30".AsFeed(), now: null, _report);
        Assert.Equal("0 observedTime 2.224", ChangesOf(plan, model));
        Assert.Contains("no unit of speed", Assert.Single(_report.Warnings));
    }

    [Fact]
    public void The_program_says_where_sites_went_and_that_it_took_an_hour_for_the_period()
    {
        (string sites, string data) = Documents("lane1:f:any:900", version: 2);
        string[] arguments = ["match", Town.Write(_scratch), "--measurements", _scratch.Write("data.xml", data)];
        Assert.Contains("site,,cannot be placed: its place is in the site table", Virealtime.Run(arguments).Succeeds().Output);
        ProgramRun run = Virealtime.Run([.. arguments, "--sites", _scratch.Write("sites.xml", sites)]).Succeeds();
        Assert.EndsWith("\nsite,main st,count 900,2026-05-10T07:00:00Z,2026-05-10T07:15:00Z,east,west\n", run.Output);
        Assert.Contains("--period-hours", Assert.Single(run.Warnings));
        Virealtime.Run([.. arguments, "--sites", _scratch["data.xml"]]).IsRefused("give it as --measurements");
    }

    [Fact]
    public async Task The_counts_of_a_feed_that_stops_lapse_and_a_restart_does_not_renew_them()
    {
        static async Task<JsonArray> OverlaysAsync(Service service) =>
            (await service.GetAsync("v1/models/town/changes"))["overlays"].AsArray();

        await using var source = new WebSource("link_id,flow\nup,700");
        Town.Write(_scratch);
        string config = _scratch.Write("config.json", $$"""
            {"ViRealtime":{"State":"state","Models":[{"Path":"town","PeriodHours":2,
              "Feeds":[{"Url":"{{source.Url}}","Format":"measurements","IntervalSeconds":0.02,"MaxAgeSeconds":3}]}]} }
            """);
        using (Service first = await Service.StartAsync("--config", config))
        {
            await Eventually.True(
                async () => await OverlaysAsync(first) is [var only] && (double)only["set"][0]["count"] == 1400);
            await Eventually.True(async () => await OverlaysAsync(first) is []);
        }

        using Service second = await Service.StartAsync("--config", config);
        await source.PolledAsync();
        Assert.Empty(await OverlaysAsync(second));
        source.Give("link_id,time,flow\nup,2020-01-01T00:00:00Z,700");
        await second.FeedInStateAsync("failing");
    }

    [Fact]
    public async Task The_service_reads_DATEX_with_its_site_table_and_ends_the_overlay_by_the_measurement_s_time()
    {
        DateTimeOffset measured = DateTimeOffset.UtcNow.AddMinutes(-5);
        (string sites, string data) = Documents("lane1:f:any:900", version: 3);
        await using var table = new WebSource(sites);
        string file = _scratch.Write("data.xml", data.Replace(Published, Times.Write(measured)));
        using Service service = await Service.StartAsync(Town.Write(_scratch), "--measurements", file, "--sites", table.Url);
        await service.GetAsync("v1/models/town?sequence=1");
        JsonNode overlay = Assert.Single((await service.GetAsync("v1/models/town/changes"))["overlays"].AsArray());
        Assert.Equal(measured.AddMinutes(15), (DateTimeOffset)overlay["until"]);
        Assert.Equal("east 900", $"{overlay["set"][0]["from"]} {overlay["set"][0]["count"]}");
    }

    [Fact]
    public void NDW_s_sample_gives_its_flow_and_passes_over_what_is_no_data()
    {
        using var hamlet = new Hamlet();
        hamlet.With("node.csv", "node_id,zone_id,x_coord,y_coord\n1,1,4.536069,52.02\n2,2,4.536069,52.025")
            .WithLink("directed,length,free_speed,capacity", "0,0.556,80,1500");
        var plan = new MeasurementPlan(hamlet.Load());
        plan.LoadSites(Payload.Read(Folders.Data("events/ndw-site-table-trimmed.xml")));
        plan.Load(Payload.Read(Folders.Data("events/ndw-trafficspeed-trimmed.xml")), now: null, _report);

        // 17 vehicles at 64 km/h and one at 51 make 18 / (17/64 + 1/51). The third speed is −1.
        Assert.Equal("0 count 1260, 0 observedSpeed 63.106", ChangesOf(plan, hamlet.Load()));
        plan.Load(Payload.Read(Folders.Data("events/france-measured.xml")), now: null, _report);
        Assert.Equal(2, plan.Describe().Count(row => row.Effect.EndsWith("not in the site table", StringComparison.Ordinal)));
    }

    private static (string Sites, string Data) Documents(string channels, int version)
    {
        (string site, string value) =
            version == 2 ? ("measurementSiteRecord", "measuredValue") : ("measurementSite", "physicalQuantity");
        string described = "", measured = "";
        foreach ((int index, string[] parts) in channels.Split(' ').Select(channel => channel.Split(':')).Index())
        {
            string lane = version == 2 ? $"specificLane={parts[0]}"
                : parts[0] is ['l', .., var number] ? $"specificLane/laneNumber={number}" : $"specificLane/laneUsage={parts[0]}";
            string vehicles =
                parts[2] is "any" ? "vehicleType=anyVehicle" : $"lengthCharacteristic/vehicleLength={parts[2].Length}";
            string type = parts[1] is "f" ? "trafficFlow" : "trafficSpeed";
            described += $"<measurementSpecificCharacteristics index='{index}'><measurementSpecificCharacteristics>"
                + Tags($"{lane} specificMeasurementValueType={type} specificVehicleCharacteristics/{vehicles}")
                + "</measurementSpecificCharacteristics></measurementSpecificCharacteristics>";
            string data = parts[3] is "error"
                ? $"<vehicleFlow>{Tags("dataError=true vehicleFlowRate=0")}</vehicleFlow>"
                : Tags((parts[1] is "f" ? Flow : Speed) + parts[3]);
            if (parts[3] is not "absent")
                measured += $"<{value} index='{index}'><{value}><basicData>{data}</basicData></{value}></{value}>";
        }

        string table = $"<{site} id='site'>{described}<measurementSiteLocation><pointByCoordinates><bearing>270</bearing>"
            + $"{Point("50", "10.02")}</pointByCoordinates></measurementSiteLocation></{site}>";
        string time = Tags($"measurementTimeDefault{(version == 2 ? "" : "/timeValue")}={Published}");
        string values = $"<siteMeasurements><measurementSiteReference id='site'/>{time}{measured}</siteMeasurements>";
        Func<string, string, string> publish = version == 2 ? Version2 : (type, content) => Version3(type, content);
        return (publish("MeasurementSiteTablePublication", table), publish("MeasuredDataPublication", values));
    }

    private string ChangesOf(MeasurementPlan plan, Model? model = null)
    {
        var update = (Update<TrafficChange>)(model ?? Load(1)).Changes.Read(plan.Overlay("m", null));
        return string.Join(", ", update.Changes.Select(
            change => FormattableString.Invariant($"{change.Target} {change.Spec.Name} {change.Value:0.###}")));
    }

    private Model Load(double hours, string speedUnit = "km/h") =>
        Model.Load(Town.Write(_scratch), new ModelOptions { PeriodHours = hours, SpeedUnit = speedUnit });
}
