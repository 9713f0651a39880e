using System.Net;
using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Hosting;

public sealed class PreemptionTests : IDisposable
{
    private const string Route = "v1/models/grid";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_correction_cuts_the_obsolete_solve_short_and_meanwhile_readers_see_that_they_are_behind()
    {
        using Service service = await Service.StartAsync(Grid.Write(_scratch, side: 36, zones: 160, trips: 1), "--threads", "1");
        using var events = new StreamReader(await service.Http.GetStreamAsync($"{Route}/events"));
        await service.PostAsync($"{Route}/updates", """{"set":[{"demandFactor":1050}]}""", HttpStatusCode.Accepted);
        await Task.Delay(300);
        JsonNode old = await service.GetAsync(Route);
        Assert.Equal((0, 1), ((int)old["sequence"], (int)old["behind"]));
        Assert.Equal(1, (int)(await service.GetAsync("v1/models"))[0]["behind"]);
        using HttpResponseMessage csv = await service.Http.GetAsync($"{Route}/solution?format=csv");
        Assert.Equal(["1"], csv.Headers.GetValues("ViRealtime-Behind"));

        JsonNode corrected = await service.PostAsync($"{Route}/updates?wait=true", """{"set":[{"demandFactor":1.05}]}""");
        Assert.Equal((2, "converged"), ((int)corrected["sequence"], (string)corrected["status"]));
        Assert.Equal(0, (long)corrected["allocatedBytes"]);
        Assert.Equal(0, (int)(await service.GetAsync(Route))["behind"]);

        // The typo's solve never finished, so no solution has its sequence.
        Assert.Equal((0, 2), (await NextSequenceAsync(events), await NextSequenceAsync(events)));
    }

    [Fact]
    public async Task A_steady_stream_does_not_starve_a_long_solve()
    {
        using Service service = await Service.StartAsync(Grid.Write(_scratch, side: 36, zones: 160, trips: 1), "--threads", "1");
        int sent = 0;
        await Eventually.True(async () =>
        {
            // Each update moves the demand far enough to undo most of the work so far.
            sent++;
            string update = $$"""{"set":[{"demandFactor":{{8 + (sent * 7 % 9)}}}]}""";
            await service.PostAsync($"{Route}/updates", update, HttpStatusCode.Accepted);
            JsonNode summary = await service.GetAsync(Route);
            Assert.Equal("converged", (string)summary["status"]);
            return (int)summary["sequence"] > 0;
        });
    }

    [Theory]
    [InlineData("--tolerance", "0", "stalled")]
    [InlineData("--max-iterations", "3", "iteration-limit")]
    public async Task A_solve_that_a_deadline_slices_still_comes_to_rest(string option, string value, string status)
    {
        string grid = Grid.Write(_scratch, side: 8, zones: 20, trips: 300);
        using Service service = await Service.StartAsync(grid, option, value, "--deadline-ms", "0");
        await Eventually.True(async () => (string)(await service.GetAsync(Route))["status"] == status);
    }

    private static async Task<int> NextSequenceAsync(StreamReader events)
    {
        string line;
        do
            line = await events.ReadLineAsync();
        while (!line.StartsWith("data:", StringComparison.Ordinal));
        return (int)JsonNode.Parse(line["data:".Length..])["sequence"];
    }
}
