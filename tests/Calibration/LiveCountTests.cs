using System.Text.Json.Nodes;
using ViRealtime.Perf.Calibration;
using ViRealtime.Perf.Gate;
using ViRealtime.Traffic;

namespace ViRealtime.Tests.Calibration;

public sealed class LiveCountTests : IDisposable
{
    private const string Route = "v1/models/riverton";

    private static readonly Twin Twin = new(Workload.City(Folders.Repository), seed: 1, brokenShare: 0.05, timeError: 0.2);

    private readonly Scratch _scratch = new();

    private string[] Arguments => [Folders.Sample("city/riverton_net.tntp"), "--state", _scratch["state"]];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Counts_survive_a_restart_and_lapse_with_their_overlay()
    {
        double[] unfitted, fitted;
        using (Service first = await Service.StartAsync(Arguments))
        {
            unfitted = await FlowsAsync(first);
            JsonNode summary = await first.UpdateAsync("riverton", $$"""{"overlay":{"name":"loops"},"set":[{{Changes()}}]}""");
            Assert.Equal(Twin.Counted.Length, (int)summary["counts"]["links"]);
            Assert.Equal((double)summary["counts"]["rmse"], await first.MetricAsync("fit_rmse"), 1e-9);
            Assert.Equal((int)summary["counts"]["suspect"], await first.MetricAsync("fit_suspects"));
            fitted = await FlowsAsync(first);
        }

        using Service second = await Service.StartAsync(Arguments);
        Assert.InRange(Twin.Distance(await FlowsAsync(second), fitted), 0, 0.1 * Twin.Distance(unfitted, fitted));

        string soon = $"{DateTimeOffset.UtcNow.AddSeconds(1):O}";
        await second.UpdateAsync("riverton", $$"""{"overlay":{"name":"loops","until":"{{soon}}"},"set":[{{Changes()}}]}""");
        await Eventually.True(async () => (await second.GetAsync(Route))["counts"] is null);
        Assert.InRange(Twin.Distance(await FlowsAsync(second), unfitted), 0, 0.005);
    }

    [Fact]
    public async Task A_withdrawn_count_of_a_file_stays_withdrawn_and_one_that_was_set_again_stays()
    {
        string[] arguments = [.. Arguments, "--counts", _scratch.Write("counts.csv", "link_id,count\n1,10\n2,20\n3,30")];
        using (Service first = await Service.StartAsync(arguments))
            await first.UpdateAsync("riverton", """{"set":[{"link":1,"reset":["count"]},{"link":2,"count":20}]}""");
        using Service second = await Service.StartAsync(arguments);
        JsonArray links = (await second.GetAsync($"{Route}/solution"))["links"].AsArray();
        Assert.Equal([null, 20, 30], links.Take(3).Select(link => (double?)link["count"]));
    }

    [Fact]
    public async Task A_what_if_keeps_the_corrections_unless_it_has_counts_of_its_own()
    {
        using Service service = await Service.StartAsync([.. Arguments, "--gap", "1e-9"]);
        async Task<JsonNode> TryAsync(string change) => await service.PostAsync($"{Route}/what-if", $$"""{"set":[{{change}}]}""");

        int busiest = Twin.Counted.Except(Twin.Broken).MaxBy(link => Twin.TrueFlows[link]);
        string closure = $$"""{"link":{{busiest + 1}},"closed":true}""";
        JsonNode unfitted = await TryAsync(closure);
        Assert.Equal(Twin.Counted.Length, (int)(await TryAsync(Changes()))["counts"]["links"]);
        Assert.Equal((double)unfitted["objective"], (double)(await TryAsync(closure))["objective"], 0.01);

        JsonNode live = await service.UpdateAsync("riverton", $$"""{"set":[{{Changes()}}]}""");
        JsonNode growth = await TryAsync("""{"demandFactor":1.1}""");
        Assert.InRange((double)growth["vehicleDistance"] / (double)live["vehicleDistance"], 1.09, 1.12);
        JsonNode trial = await TryAsync(closure);
        JsonNode applied = await service.UpdateAsync("riverton", $$"""{"set":[{{closure}}]}""");
        Assert.Equal((double)applied["objective"], (double)trial["objective"], 0.01);
        Assert.Equal((int)applied["counts"]["suspect"], (int)trial["counts"]["suspect"]);
        Assert.NotEqual((double)unfitted["objective"], (double)trial["objective"], 1000.0);
    }

    [Fact]
    public void The_native_program_allocates_nothing_for_a_round_of_counts()
    {
        Assert.SkipWhen(Environment.GetEnvironmentVariable("VIREALTIME_PROGRAM") is null or "", "Set VIREALTIME_PROGRAM.");
        string rounds = string.Concat(Enumerable.Range(0, 3).Select(_ => $$"""{"set":[{{Changes()}}]}""" + "\n"));
        string file = _scratch.Write("rounds.jsonl", rounds);
        JsonNode[] summaries = Virealtime.Run("replay", Arguments[0], "--updates", file, "--json").Succeeds().Lines;
        Assert.Equal([0, 0, 0, 0], summaries.Select(summary => (int)summary["allocatedBytes"]));
    }

    [Fact]
    public async Task The_demo_fits_its_city_to_detectors_of_which_some_are_broken()
    {
        using Service service = await Service.StartAsync();
        await Eventually.True(async () => (await service.GetAsync(Route))["counts"] is not null);
        JsonNode[] counted =
            [.. (await service.GetAsync($"{Route}/solution"))["links"].AsArray().Where(link => link["count"] is not null)];
        Assert.InRange(counted.Count(link => Math.Abs(((double)link["count"] / (double)link["flow"]) - 1) < 0.15), 100, 117);
        Assert.InRange(counted.Count(link => (bool)link["suspect"] && (double)link["count"] == 0), 2, 3);
    }

    private static async Task<double[]> FlowsAsync(Service service) =>
        [.. await service.ColumnAsync<double>("riverton", "links", "flow")];

    private static string Changes()
    {
        static string Write(TrafficChange count) => $$"""{"link":{{count.Target + 1}},"count":{{(long)count.Value}}}""";

        return string.Join(',', Twin.Count().Select(Write));
    }
}
