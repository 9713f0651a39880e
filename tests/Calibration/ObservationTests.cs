using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Traffic;

namespace ViRealtime.Tests.Calibration;

/// <summary>Counts and observed times as users give them: in files and in updates.</summary>
public sealed class ObservationTests : IDisposable
{
    private const string Counts = "link_id,from_node_id,to_node_id,count\nmain st,west,east,4400\nup,west,north,1200.5";
    private const string MainStreet = "\"link\":\"main st\",\"from\":\"west\",\"to\":\"east\"";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("\"observedTime\":8")]
    [InlineData("\"observedSpeed\":22.5")]
    public void A_link_takes_the_time_that_was_seen_and_the_jam_counts_as_delay(string observation)
    {
        // If the main road takes 8 minutes, so does the way by the north, with 2,000 trips.
        Solution solution = Load().Solve(Set($"{{{MainStreet},{observation}}}"));
        Assert.Equal(8, solution.GetColumn("links", "time")[0], 0.08);
        Near.Equal([3000, 100.5, 2000, 2000], solution.GetColumn("links", "flow"), 80);
        JsonNode summary = JsonNode.Parse(solution.ToJson());
        Assert.Equal((3000 * 5) + (2000 * 2), (double)summary["delay"], 400.0);
        Assert.Null(summary["counts"]);
    }

    [Theory]
    [InlineData("[\"observedSpeed\"]")]
    [InlineData("[\"observedTime\"]")]
    [InlineData("true")]
    public void A_reset_withdraws_an_observed_time(string reset)
    {
        string observation = Set($$"""{{{MainStreet}},"observedTime":8}""");
        double[] flows = Load().Flows(observation, Set($$"""{{{MainStreet}},"reset":{{reset}}}"""));
        Near.Equal(Town.Flows, flows, 1e-6);
    }

    [Fact]
    public void A_time_from_before_an_incident_does_not_undo_it()
    {
        string incident = Set($$"""{{{MainStreet}},"capacityFactor":0.5}""");
        Near.Equal(Load().Flows(incident), Load().Flows(Set($$"""{{{MainStreet}},"observedTime":7}"""), incident), 1e-6);
    }

    [Fact]
    public void The_summary_and_the_link_table_show_the_fit()
    {
        JsonNode solution = JsonNode.Parse(Load(Counts).Solve().ToJson());
        double main = (double)solution["links"][0]["flow"], north = (double)solution["links"][2]["flow"];
        double squaredError = (Math.Pow(main - 4400, 2) + Math.Pow(north - 1200.5, 2)) / 2;
        Assert.InRange(main + north, 5200, 5700);
        Assert.Equal(2, (int)solution["counts"]["links"]);
        Assert.Equal(Math.Sqrt(squaredError) / 2800.25, (double)solution["counts"]["rmse"], 1e-12);
        Assert.Equal(1 - (squaredError / Math.Pow(1599.75, 2)), (double)solution["counts"]["r2"], 1e-12);
        Assert.Equal(4400, (double)solution["links"][0]["count"]);
        Assert.Equal(Math.Sqrt(2 * Math.Pow(main - 4400, 2) / (main + 4400)), (double)solution["links"][0]["geh"], 1e-12);
        Assert.Null(solution["links"][1]["count"]);
        Assert.DoesNotContain("count", Load().Solve().ToJson());
    }

    [Fact]
    public void A_reset_withdraws_a_loaded_count_and_the_end_of_an_overlay_brings_it_back()
    {
        const string Overlay = """{"overlay":{"name":"loops"},"set":[{"link":"up","count":900}]}""";
        const string Removal = """{"overlay":{"name":"loops"},"set":[]}""";
        double CountAfter(params string[] updates) => Load(Counts).Solve(updates).GetColumn("links", "count")[2];

        Assert.Equal(900, CountAfter(Overlay));
        Assert.Equal(1200.5, CountAfter(Overlay, Removal));
        Assert.Equal(double.NaN, CountAfter(Set("""{"link":"up","reset":["count"]}""")));
    }

    [Theory]
    [InlineData("from_node_id,to_node_id,count\nwest,east,4400\nwest,north,1200.5")]
    [InlineData("Counts of May\n\nVolume;Link;From;To;Station ID\n1200,5;up;;;7\n4400;main st;west;east;8\n4400;;west;east;9")]
    public void A_table_of_counts_names_links_either_way(string table)
    {
        TrafficModel model = Load(table);
        Assert.Equal(new Dictionary<int, double> { [0] = 4400, [2] = 1200.5 }, model.Network.Counts);
        model.WarnsOf(null);
        Assert.Equal(Load(Counts).Fingerprint, model.Fingerprint);
        Assert.NotEqual(Load().Fingerprint, model.Fingerprint);
    }

    [Theory]
    [InlineData("link_id,count\nup,5\nside,7", "line 3: link_id: there is no link 'side'")]
    [InlineData("link_id,count\nmain st,5", "line 2: link main st has several directions")]
    [InlineData("link_id,count\nup,-1", "line 2: count: the count must be")]
    [InlineData("link_id,count\nup,5\nup,6", "line 3: link up has another count in line 2")]
    [InlineData("link_id,from_node_id,to_node_id,count\nup,west,east,5", "link up does not run from node west to node east")]
    [InlineData("link_id,speed\nup,5", "there is no header with count")]
    public void A_wrong_table_is_refused_by_its_line(string table, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InputException>(() => Load(table)).Message);

    [Theory]
    [InlineData("link_id,count\nup,\ndown,5", "the count is blank")]
    [InlineData("link_id,count,hour\nup,5,7", "'hour' is not used")]
    public void What_a_table_leaves_open_is_warned_of(string table, string phrase) => Load(table).WarnsOf(phrase);

    [Theory]
    [InlineData("0,0,0", true)]
    [InlineData("40000,10000,10000", true)]
    [InlineData("4200,1100,1100", false)]
    public void Counts_that_are_dead_or_for_another_period_are_warned_of(string values, bool isWarnedOf)
    {
        string[] counts = values.Split(',');
        string table = $"from,to,count\nwest,east,{counts[0]}\nwest,north,{counts[1]}\nnorth,east,{counts[2]}";
        string warning = Load(table).Solve().Warning;
        Assert.Equal(isWarnedOf, warning?.Contains("count for the model's period") ?? false);
    }

    [Fact]
    public void A_count_for_both_directions_at_once_is_refused() => Assert.Contains(
        "a count is for one", Assert.Throws<InputException>(() => Load().Solve(Set("""{"link":"main st","count":9}"""))).Message);

    [Fact]
    public void Counts_for_a_market_are_warned_of() => Assert.Contains(
        "--counts is not used", Virealtime.Run("solve", Folders.Sample("market/isles.json"), "--counts", "x.csv").Error);

    private static string Set(string change) => $$"""{"set":[{{change}}]}""";

    private TrafficModel Load(string counts = null) => (TrafficModel)Model.Load(
        Town.Write(_scratch), new ModelOptions { Counts = counts is null ? null : _scratch.Write("counts.csv", counts) });
}
