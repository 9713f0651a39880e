using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Traffic;

/// <summary>The program on the folders of <c>Cases/files</c>. Each result follows in closed form from its numbers.</summary>
public sealed class FileCaseTests : IDisposable
{
    private const string During = "2026-05-10T12:00:00Z";

    private readonly Scratch _scratch = new();
    private ProgramRun _run;

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("aequilibrae-export", new[] { 1000.0, 0 }, 4)]
    [InlineData("blank-volume", new[] { 1000.0 }, 11.5)]
    [InlineData("bus-only-link", new[] { 1000.0, 0 }, 10.00015)]
    [InlineData("is-centroid-column", new[] { 1000.0, 1000, 1000, 0, 0 }, 0)]
    [InlineData("lane-capacity-column", new[] { 6000.0 }, 11.5)]
    [InlineData("long-unnamed-value", new[] { 1000.0, 0 }, 11.5)]
    [InlineData("osm-speed-with-unit", new[] { 1000.0 }, 1.42915)]
    [InlineData("osm2gmns-capacity", new[] { 9200.0 }, 0.575)]
    [InlineData("shapefile-headings", new[] { 1000.0 }, 11.5)]
    [InlineData("shared-link-id", new[] { 1000.0, 0 }, 1.15)]
    [InlineData("square-empty-extra-zone", new[] { 1000.0 }, 11.5)]
    [InlineData("square-transposed", new[] { 1000.0, 0 }, 11.5)]
    [InlineData("unit-in-heading", new[] { 10.0 }, 10)]
    [InlineData("use-group", new[] { 1000.0, 0 }, 10.00015)]
    [InlineData("vdf-length-mi", new[] { 10.0 }, 1)]
    [InlineData("vdf-type-conical", new[] { 1000.0 }, 20)]
    [InlineData("zones-crossed", new[] { 1000.0, 1000, 1000, 0, 0 }, 0)]
    [InlineData("tntp-capacity-per-lane/a_net.tntp", new[] { 3000.0 }, 11.5)]
    [InlineData("tntp-demand-multiplier/a_net.tntp", new[] { 1000.0 }, 11.5)]
    [InlineData("tntp-heading-dropped/a_net.tntp", new[] { 1000.0 }, 11.5)]
    [InlineData("tntp-negative-toll/a_net.tntp", new[] { 1000.0 }, 9)]
    [InlineData("tntp-unnamed-type/a.json", new[] { 1000.0, 0 }, 11.5)]
    public void A_file_is_understood_with_no_warning_but_of_its_units(string model, double[] flows, double firstCost)
    {
        JsonNode solution = Solve(model);
        Near.Equal(flows, Column(solution, "flow"), 1e-6);
        Assert.Equal(firstCost, (double)solution["links"][0]["cost"], 1e-5);
        Assert.All(_run.Warnings, warning => Assert.Contains("nothing gives the unit", warning));
    }

    [Theory]
    [InlineData("missing-capacity", new[] { 3000.0 }, 131.5, "no capacity is given")]
    [InlineData("movement-ban-list", new[] { 1000.0, 0, 1000, 1000 }, 1, "--movements")]
    [InlineData("movement-to-closed-path", new[] { 1000.0, 1000, 0 }, 1.000015, "line 3: the movement's links do not follow")]
    [InlineData("osm-toll-yes", new[] { 1000.0, 0 }, 1.15, "line 3: the link is marked as tolled, but the toll has no amount")]
    [InlineData("rail-link-open", new[] { 100.0, 0 }, 2.000073, "line 2: no capacity is given")]
    [InlineData("thousands-points", new[] { 1300.0, 200 }, 14.28415, "part thousands")]
    [InlineData("undirected-listed-twice", new[] { 2000.0, 0 }, 34, "also listed in reverse")]
    [InlineData("tntp-blank-cell/a_net.tntp", new[] { 1000.0, 0 }, 11.5, "line 8: link 2 is closed")]
    public void A_file_that_leaves_doubt_is_solved_with_a_warning(string model, double[] flows, double firstCost, string warning)
    {
        JsonNode solution = Solve(model);
        Near.Equal(flows, Column(solution, "flow"), 1e-6);
        Assert.Equal(firstCost, (double)solution["links"][0]["cost"], 1e-5);
        Assert.Contains(warning, _run.Error);
        Virealtime.Run("solve", Folders.Case($"files/{model}"), "--strict").IsRefused(warning);
    }

    [Theory]
    [InlineData("lane", 3000)]
    [InlineData("link", 1000)]
    public void The_option_says_what_a_TNTP_capacity_is_for(string basis, double capacity) =>
        Assert.Equal([capacity], Column(Solve("tntp-capacity-per-lane/a_net.tntp", "--capacity-per", basis), "capacity"));

    [Fact]
    public void A_no_break_space_makes_no_second_firm()
    {
        Assert.Equal(55, (double)Solve("market-nbsp-name")["zones"][0]["price"], 1e-7);
        Assert.Empty(_run.Warnings);
    }

    [Theory]
    [InlineData("geojson-geometry", null, "[[-100,40],[-99.994,40.01],[-99.98826,40]]", 2.80)]
    [InlineData("node-csv-xy/a_net.tntp", "node-csv-xy/xy.csv", "[[-100,40],[-99.99,40]]", 11.5)]
    [InlineData("node-lat-lon-order/a_net.tntp", null, "[[11.5,48.1],[11.6,48.1]]", 11.5)]
    public void Coordinates_are_read_as_their_headings_and_formats_say(string model, string? nodes, string line, double cost)
    {
        string[] options = nodes is null ? [] : ["--nodes", Folders.Case($"files/{nodes}")];
        Virealtime.Run(["solve", Folders.Case($"files/{model}"), .. options, "--strict", "--out", _scratch["out.geojson"]])
            .Succeeds();
        JsonNode feature = JsonNode.Parse(File.ReadAllText(_scratch["out.geojson"]))["features"][0];
        Assert.Equal(line, feature["geometry"]["coordinates"].ToJsonString());
        Assert.Equal(cost, (double)feature["properties"]["cost"], 0.005);
    }

    [Theory]
    [InlineData("wzdx-geographic-epsg", new[] { 0.0, 2000 }, 100)]
    [InlineData("wzdx-local-access", new[] { 0.0, 2000 }, 100)]
    [InlineData("wzdx-multipoint-curve", new[] { 0.0, 2000, 500 }, 0)]
    [InlineData("wzdx-one-point", new[] { 1000.0, 2000 }, 0)]
    [InlineData("wzdx-path-beside-road", new[] { 0.0, 2000, 0, 0 }, 100)]
    [InlineData("wzdx-shoulder-closed", new[] { 2000.0, 2000 }, 0)]
    [InlineData("wzdx-shoulder-only-open", new[] { 2000.0, 2000 }, 0)]
    [InlineData("wzdx-v3", new[] { 1000.0, 2000 }, 0)]
    public void A_work_zone_leaves_these_capacities_open(string folder, double[] capacities, double unserved)
    {
        JsonNode solution = Solve(folder, "--work-zones", Folders.Case($"files/{folder}/feed.json"), "--at", During);
        Assert.Equal(capacities, solution["links"].AsArray().Select(link => (bool)link["closed"] ? 0 : (double)link["capacity"]));
        Assert.Equal(unserved, (double)solution["unservedTrips"]);
        Assert.DoesNotContain("matches no link", _run.Error);
    }

    private static double[] Column(JsonNode solution, string name) =>
        [.. solution["links"].AsArray().Select(link => (double)link[name])];

    private JsonNode Solve(string model, params string[] options)
    {
        _run = Virealtime.Run(
            ["solve", Folders.Case($"files/{model}"), .. options, "--tolerance", "1e-10", "--out", _scratch["out.json"]]);
        _run.Succeeds();
        return JsonNode.Parse(File.ReadAllText(_scratch["out.json"]));
    }
}
