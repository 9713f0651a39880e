using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Traffic;

/// <summary>The layout and the select-link flows, from which maps are drawn.</summary>
public sealed class MapDataTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_layout_has_the_zones_and_each_shape_in_its_direction_of_travel()
    {
        const string Links = """
            link_id,from_node_id,to_node_id,directed,length,lanes,capacity,free_speed,geometry
            main st,west,east,false,3,2,750,60,"LINESTRING (10 50, 10.02 49.995, 10.04 50)"
            up,west,north,true,2.5,1,1500,50,
            down,north,east,true,2.5,1,1500,50,
            """;
        using Service service = await Service.StartAsync(Town.Write(_scratch, ("link.csv", Links)));
        JsonNode links = (await service.GetAsync("v1/models/town/layout?format=columns"))["links"];
        string[] Column(string name) => [.. links[name].AsArray().Select(cell => (string)cell)];

        Assert.Equal(["10 50,10.02 49.995,10.04 50", "10.04 50,10.02 49.995,10 50", null, null], Column("shape"));
        Assert.Equal(["W", "É", "W", null], Column("fromZone"));
        Assert.Equal(["É", "W", null, "É"], Column("toZone"));
    }

    [Fact]
    public async Task Selected_flows_are_conserved_and_a_sample_of_the_pairs_comes_close_to_all_of_them()
    {
        using Service service = await Service.StartAsync(Folders.Sample("city/riverton_net.tntp"));
        List<double> flows = await service.ColumnAsync<double>("riverton", "links", "flow");
        int busiest = flows.IndexOf(flows.Max()) + 1;
        JsonNode pairs = await service.GetAsync($"v1/models/riverton/select-link?link={busiest}");
        JsonNode all = await service.GetAsync($"v1/models/riverton/select-link-flows?link={busiest}&most=100000");
        JsonNode sample = await service.GetAsync($"v1/models/riverton/select-link-flows?link={busiest}&most=200");
        double total = (double)all["flow"];

        // What enters a node and does not leave it is what the pairs say ends there.
        var surplus = new Dictionary<int, double>();
        void Move(JsonNode from, JsonNode to, double flow)
        {
            surplus[(int)from] = surplus.GetValueOrDefault((int)from) - flow;
            surplus[(int)to] = surplus.GetValueOrDefault((int)to) + flow;
        }

        foreach (JsonNode link in all["links"].AsArray())
            Move(link["from"], link["to"], (double)link["flow"]);
        foreach (JsonNode pair in pairs["pairs"].AsArray())
            Move(pair["destination"], pair["origin"], (double)pair["flow"]);
        Assert.All(surplus.Values, left => Assert.Equal(0, left, 1e-3 * total));

        Dictionary<int, double> sampled = FlowsById(sample);
        Assert.InRange((int)sample["pairsFollowed"], 1, Math.Min(200, (int)sample["pairs"] - 1));
        Assert.Equal(total, sampled[busiest], 1e-2 * total);
        Assert.All(FlowsById(all), link => Assert.Equal(link.Value, sampled.GetValueOrDefault(link.Key), 0.08 * total));

        JsonNode largest = await service.GetAsync($"v1/models/riverton/select-link?link={busiest}&most=1");
        double most = pairs["pairs"].AsArray().Max(pair => (double)pair["flow"]);
        Assert.Equal(most, (double)Assert.Single(largest["pairs"].AsArray())["flow"], 1e-2 * most);
    }

    private static Dictionary<int, double> FlowsById(JsonNode answer) =>
        answer["links"].AsArray().ToDictionary(link => (int)link["id"], link => (double)link["flow"]);
}
