using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Tests.Support;
using ViRealtime.Traffic;

namespace ViRealtime.Tests.Traffic;

public sealed class GmnsTests : IDisposable
{
    private const string Movements = "mvmt_id,node_id,ib_link_id,ob_link_id,penalty\n1,north,up,down,30.0";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Resaved.Ways), MemberType = typeof(Resaved))]
    public void Tables_saved_in_any_way_give_the_same_flows(string way)
    {
        foreach ((string name, string text) in Town.Tables.Append(("movement.csv", Movements)))
            Resaved.Write(_scratch, $"town/{name}", text, way);
        Near.Equal([4250, 100.5, 750, 750], Model.Load(_scratch["town"]).Flows(), 1e-6);

        const string Square = ",W,É,Total\nW,0,5000,5000\nÉ,100.5,,100.5\nTotal,100.5,5000,5100.5";
        string square = Resaved.Write(_scratch, "square.csv", Square, way, keepsColumns: true);
        string updates = Resaved.Write(_scratch, "updates.csv", "link,from,to,capacityFactor\nmain st,west,east,0.5", way);
        string[] options = ["--trips", square, "--updates", updates, "--json", "--gap", "1e-12", "--out", _scratch["out.json"]];
        JsonNode[] summaries = Virealtime.Run(["replay", _scratch["town"], .. options]).Succeeds().Lines;
        Assert.Equal(2, summaries.Length);
        Assert.Equal(8500 / 3.0, (double)JsonNode.Parse(File.ReadAllText(_scratch["out.json"]))["links"][0]["flow"], 1e-6);
    }

    [Theory]
    [InlineData("""
        link_id,from_node_id,to_node_id,dir_flag,VDF_fftt1,VDF_cap1,VDF_alpha1,VDF_beta1,VDF_cap2,capacity,lanes
        a,west,east,0,3,1500,0.5,1,9,9,2
        b,west,north,1,3,1500,0.5,1,9,9,1
        c,north,east,-1,3,1500,0,1,9,9,1
        """)]
    [InlineData("""
        link_id,from_node_id,to_node_id,directed,length,lanes,capacity,free_speed,vdf_alpha,vdf_beta
        1.0,west,east,0,3000,2,750,60,0.5,1
        2.0,west,north,1,2500,,1500,50,0.5,1
        3.0,north,east,1,2500,,,50,0,
        """)]
    public void Each_dialect_gives_the_same_flows_with_no_config(string links) =>
        Near.Equal(Town.Flows, Model.Load(Town.Write(_scratch, ("link.csv", links), ("config.csv", null))).Flows(), 1e-6);

    [Fact]
    public void Options_count_over_the_config_and_inspect_says_so()
    {
        string links = Town.Links.Replace("2,750", "2,1500");
        string folder = Town.Write(_scratch, ("config.csv", "long_length,speed\nmile,mph"), ("link.csv", links));
        Assert.Contains("the coordinates suggest km", Assert.Single(Model.Load(folder).Warnings));
        var options = new ModelOptions { LengthUnit = "km", SpeedUnit = "km/h", CapacityPer = "link" };
        Near.Equal(Town.Flows, Model.Load(folder, options).Flows(), 1e-6);
        string report = Virealtime.Run("inspect", folder, "--length-unit", "km").Succeeds().Output;
        string[] phrases = ["length unit: km, from the options", "speed unit: mph, from config.csv", "capacity is for one lane"];
        Assert.All(phrases, phrase => Assert.Contains(phrase, report));
    }

    [Fact]
    public void A_zone_is_at_its_centroids_or_else_at_all_its_nodes()
    {
        double[] FlowsWith(params string[] rows) =>
            Model.Load(Town.Write(_scratch, ("node.csv", string.Join('\n', rows)))).Flows();

        // With the north in the western zone, its trips reach the east in 3 minutes from there.
        string[] nodes = Town.Nodes.Replace("north,,", "north,W,").Split('\n');
        Near.Equal([0, 100.5, 0, 5000], FlowsWith(nodes), 1e-2);
        string header = $"{nodes[0]},node_type";
        Near.Equal(Town.Flows, FlowsWith(header, $"{nodes[1]},centroid", $"{nodes[2]},", $"{nodes[3]},"), 1e-6);
        Near.Equal([5000, 100.5, 0, 0], FlowsWith(header, $"{nodes[1]},", $"{nodes[2]},", "north,,10,50,centroid"), 1e-6);
    }

    [Fact]
    public void A_turn_that_the_movements_leave_out_is_banned()
    {
        string links = $"{Town.Links}\nback,north,west,true,2.5,1,1500,50,0,4";
        const string OnlyBack = "ib_link_id,ob_link_id,node_id\nup,back,north";
        string folder = Town.Write(_scratch, ("link.csv", links), ("movement.csv", OnlyBack));
        Near.Equal([5000, 100.5, 0, 0, 0], Model.Load(folder).Flows(), 1e-6);
    }

    [Fact]
    public void A_change_to_a_two_way_row_is_for_both_directions_unless_it_names_one()
    {
        var model = Model.Load(Town.Write(_scratch));
        Solution closed = model.Solve("""{"set":[{"link":"main st","closed":true}]}""");
        Assert.Contains("100.5 trips have no route: zone É to W", closed.Warning);
        Update update = model.Changes.Read("""
            {"set":[{"link":"main st","from":"west","to":"east","closed":true},{"origin":"W","destination":"É","trips":7}]}
            """);
        Near.Equal([0, 100.5, 7, 7], model.Flows(model.Changes.Write(update)), 1e-9);
    }

    [Theory]
    [InlineData("link.csv", "up,west,north", "up,west,nord", "link.csv, line 3: to_node_id: there is no node 'nord'")]
    [InlineData("link.csv", "down,north,east", "up,west,north", "link.csv, line 4: link_id: there is already a link 'up'")]
    [InlineData("link.csv", "false,3,", "false,-3,", "link.csv, line 2: length")]
    [InlineData("link.csv", "false", "maybe", "link.csv, line 2: directed")]
    [InlineData("node.csv", "north,,", "east,,", "node.csv, line 4: node_id: there is already")]
    [InlineData("config.csv", "km,", "furlong,", "config.csv, line 2: long_length: 'furlong'")]
    [InlineData("demand.csv", "W,É,5000", "W,north,5000", "demand.csv, line 2: 'north' is not a zone")]
    [InlineData("demand.csv", "5000", "-5", "demand.csv, line 2: the trips")]
    [InlineData("demand.csv", "o_zone_id,d_zone_id,volume\n", "", "demand.csv, line 1: there is no header")]
    [InlineData("demand.csv", "5000\nÉ,W,100.5", "\"5,000\"", "could be thousands or a decimal")]
    public void A_fault_is_named_with_its_file_and_line(string file, string good, string bad, string message)
    {
        string folder = Town.Write(_scratch, (file, Town.Tables.Single(table => table.Name == file).Text.Replace(good, bad)));
        Assert.Contains(message, Assert.Throws<InputException>(() => Model.Load(folder)).Message);
    }

    [Fact]
    public void GeoJSON_has_each_link_s_line_in_its_direction_of_travel()
    {
        string[] rows = Town.Links.Split('\n');
        string links = $"{rows[0]},geometry\n{rows[1]},\"LINESTRING (10.04 50, 10.02 49.999, 10 50)\"\n{rows[2]},\n{rows[3]},";
        Virealtime.Run("solve", Town.Write(_scratch, ("link.csv", links)), "--out", _scratch["out.geojson"]).Succeeds();
        JsonNode features = JsonNode.Parse(File.ReadAllText(_scratch["out.geojson"]))["features"];
        Assert.Equal(
            [
                "[[10,50],[10.02,49.999],[10.04,50]]", "[[10.04,50],[10.02,49.999],[10,50]]",
                "[[10,50],[10.02,50.02]]", "[[10.02,50.02],[10.04,50]]",
            ],
            features.AsArray().Select(feature => feature["geometry"]["coordinates"].ToJsonString()));
        JsonNode westwards = features[1]["properties"];
        Assert.Equal(("main st", 100.5), ((string)westwards["link_id"], (double)westwards["flow"]));
        Virealtime.Run("solve", Village.Write(_scratch), "--out", _scratch["out.geojson"]).IsRefused("--nodes");
    }

    [Theory]
    [InlineData("SiouxFalls")]
    [InlineData("Anaheim")]
    public void A_TNTP_network_written_as_GMNS_gives_the_same_flows(string name)
    {
        var tntp = (TrafficModel)Model.Load(Folders.Data($"tntp/{name}_net.tntp"));
        TrafficProblem problem = tntp.Network.Problem;
        string NodeRow(int node)
        {
            string zone = node < problem.ZoneCount ? $"{node + 1}" : "";
            string type = node < problem.FirstThroughNode ? "centroid" : "";
            return $"n{node},{zone},{type}\n";
        }

        static string LinkRow(Link link, int i) =>
            $"{i},n{link.From},n{link.To},{link.FreeFlowTime / 2},30,2,{link.Capacity / 2},{link.Alpha},{link.Power}\n";
        string nodes = string.Concat(Enumerable.Range(0, problem.NodeCount).Select(NodeRow));
        string links = string.Concat(problem.Links.ToArray().Select(LinkRow));
        _scratch.Write("g/node.csv", $"node_id,zone_id,node_type\n{nodes}");
        const string LinkHeader = "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity,VDF_alpha,VDF_beta";
        _scratch.Write("g/link.csv", $"{LinkHeader}\n{links}");
        var gmns = Model.Load(_scratch["g"], new ModelOptions { Trips = Folders.Data($"tntp/{name}_trips.tntp") });
        Near.Equal(tntp.Flows(), gmns.Flows(), 0.05);
    }

    [Fact]
    public void Both_dialects_of_Lima_solve_and_its_feet_are_noticed()
    {
        Assert.Contains(Model.Load(Folders.Data("gmns/lima-spec")).Warnings, warning => warning.Contains("feet"));
        Model[] models =
        [
            Model.Load(Folders.Data("gmns/lima-spec"), new ModelOptions { LengthUnit = "ft" }),
            Model.Load(Folders.Data("gmns/lima-path4gmns")),
        ];
        Solution[] solutions = [.. models.Select(model => model.Solve())];
        Assert.All(models, model => Assert.DoesNotContain(model.Warnings, warning => warning.Contains("implausible")));
        Assert.All(solutions, solution => Assert.Null(solution.Warning));

        // Routes may cross the zones of one and not of the other, which saves a little.
        static double Minutes(Solution solution) => solution.GetColumn("links", "flow")
            .Zip(solution.GetColumn("links", "cost"), (flow, cost) => flow > 0 ? flow * cost : 0).Sum();
        double[] minutes = [.. solutions.Select(Minutes)];
        Assert.InRange(minutes[0] / minutes[1], 0.95, 1.0001);
    }
}
