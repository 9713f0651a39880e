using System.Text.Json.Nodes;
using ViRealtime.Adapters;

namespace ViRealtime.Tests.Traffic;

public sealed class LinkTableTests : IDisposable
{
    private readonly Hamlet _hamlet = new();

    // The first road takes 3 minutes when empty, and 3 more for each 500 passenger-car units, of which 100 are preloaded.
    public LinkTableTests() => _hamlet.With("config.csv", "long_length,speed\nmetre,kph").With("link.csv", """
        from_node_id,to_node_id,name,length,free_speed,capacity,vdf_alpha,vdf_beta,toll,preload,allowed_uses
        1,2,=High St,3000,60,500,1,1,2,100,
        1,2,,1000,5,0,1,1,0,0,walk
        """);

    public void Dispose() => _hamlet.Dispose();

    [Fact]
    public void The_table_ends_with_name_time_speed_and_load()
    {
        string path = Path.Combine(_hamlet.Folder, "out.csv");
        string[] factors = ["--demand-factor", "4", "--toll-factor", "5"];
        JsonNode summary = Virealtime.Run(["solve", _hamlet.Folder, .. factors, "--json", "--out", path]).Succeeds().Json;
        Assert.Equal(
            [
                "link_id,from_node_id,to_node_id,flow,cost,capacity,closed,name,time,speed,volume_capacity_ratio",
                "1,1,2,400,16,500,false,'=High St,6,30,1",
                "2,1,2,0,,0,true,,,,",
            ],
            File.ReadAllLines(path));
        Assert.Equal((2400, 1_200_000, 1200), Totals(summary));
    }

    [Theory]
    [InlineData("user")]
    [InlineData("system")]
    public void Totals_count_vehicles_and_real_times(string objective)
    {
        Solution solution = _hamlet.LoadJson($$"""
            "objective":"{{objective}}",
            "classes":[{"name":"car","trips":"hamlet/demand.csv"},{"name":"truck","trips":"hamlet/demand.csv","pce":3}]
            """).Solve();
        JsonNode json = JsonNode.Parse(solution.ToJson());
        Assert.Equal((1200, 600_000, 600), Totals(json));
        Assert.Equal(1, (double)json["links"][0]["volumeCapacityRatio"]);
    }

    private static (double, double, double) Totals(JsonNode summary) =>
        ((double)summary["vehicleTime"], (double)summary["vehicleDistance"], (double)summary["delay"]);
}
