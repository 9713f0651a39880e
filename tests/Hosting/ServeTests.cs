using System.Net;
using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Hosting;

public sealed class ServeTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task With_no_model_it_serves_a_congested_city_that_incidents_change_and_a_day_with_a_battery()
    {
        using Service service = await Service.StartAsync();
        JsonNode solution = await service.GetAsync("v1/models/riverton/solution?sequence=1");
        Assert.Equal("converged", (string)solution["status"]);
        Assert.True(solution["links"].AsArray().Count(link => (double)link["flow"] > (double)link["capacity"]) > 100);

        JsonNode day = await service.GetAsync("v1/models/isles-day/solution?sequence=1");
        Assert.Equal("converged", (string)day["status"]);
        Assert.Equal(24, day["stores"].AsArray().Count);
    }

    [Fact]
    public async Task Updates_are_numbered_solved_and_refused_with_problem_details()
    {
        using Service service = await Service.StartAsync(Village.Write(_scratch));
        const string Updates = "v1/models/village/updates";
        Assert.Equal("village", (string)(await service.GetAsync("v1/models"))[0]["name"]);
        JsonNode accepted = await service.PostAsync(Updates, """{"set":[{"link":1,"closed":true}]}""", HttpStatusCode.Accepted);
        Assert.Equal(1, (int)accepted["sequence"]);
        JsonNode refused = await service.PostAsync(Updates, """{"set":[{"link":9,"toll":1}]}""", HttpStatusCode.BadRequest);
        Assert.Contains("no link '9'", (string)refused["detail"]);
        await service.PostAsync(Updates, """{"set":[{"link":"\ud800","toll":1}]}""", HttpStatusCode.BadRequest);
        await service.PostAsync("v1/models/town/updates", "{}", HttpStatusCode.NotFound);

        Task<string> waiting = service.Http.GetStringAsync("v1/models/village/solution?sequence=2&format=csv");
        JsonNode summary = await service.PostAsync($"{Updates}?wait=true", """{"set":[{"demandFactor":2}]}""");
        Assert.Equal((2, "converged"), ((int)summary["sequence"], (string)summary["status"]));
        Assert.Contains("\n3,1,9000000000,200,70,", await waiting);
        Assert.Equal(2, (int)(await service.GetAsync("v1/models/village"))["sequence"]);
        Assert.True((await service.Http.GetAsync("healthz")).IsSuccessStatusCode);
    }

    [Fact]
    public async Task A_reader_never_sees_half_a_solution()
    {
        using Service service = await Service.StartAsync(Village.Write(_scratch));
        var writer = Task.Run(async () =>
        {
            for (int i = 1; i <= 400; i++)
            {
                string update = $$"""{"set":[{"demandFactor":{{i + 1}}}]}""";
                await service.PostAsync("v1/models/village/updates", update, HttpStatusCode.Accepted);
            }
        });
        for (int sequence = 0; sequence < 400 && !writer.IsFaulted;)
        {
            JsonNode solution = await service.GetAsync("v1/models/village/solution");
            Assert.True((int)solution["sequence"] >= sequence);
            sequence = (int)solution["sequence"];
            double trips = (double)solution["links"][0]["flow"] + (double)solution["links"][3]["flow"];
            Assert.Equal(100.0 * (sequence + 1), trips, 1e-6);
        }

        await writer;
    }

    [Fact]
    public async Task After_a_deadline_it_goes_on_refining_and_SIGTERM_ends_it_cleanly()
    {
        const string Update = """{"set":[{"demandFactor":0.5}]}""";

        // No solve meets a deadline of 0, on any machine.
        using Service service = await Service.StartAsync(Folders.Sample("city/riverton_net.tntp"), "--deadline-ms", "0");
        using var patience = new CancellationTokenSource(Eventually.Patience);
        using Stream events = await service.Http.GetStreamAsync("v1/models/riverton/events");
        var statusesAfterUpdate = new List<string>();
        bool isUpdated = false;
        await foreach (SseItem<string> item in SseParser.Create(events).EnumerateAsync(patience.Token))
        {
            // The first event shows that the subscription is in place, so no solution of the update can be missed.
            if (!isUpdated)
                await service.PostAsync("v1/models/riverton/updates", Update, HttpStatusCode.Accepted);
            isUpdated = true;
            JsonNode summary = JsonNode.Parse(item.Data);
            if ((int)summary["sequence"] == 0)
                continue;
            statusesAfterUpdate.Add((string)summary["status"]);
            if (statusesAfterUpdate[^1] != "deadline")
                break;
        }

        Assert.Equal(["deadline", "converged"], statusesAfterUpdate.Distinct());
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals need Unix.");
        service.Signal("TERM");
        await service.Process.WaitForExitAsync().WaitAsync(Eventually.Patience);
        Assert.Equal(0, service.Process.ExitCode);
    }

    [Fact]
    public void A_bad_address_a_bad_state_folder_or_a_repeated_name_is_refused()
    {
        string model = Village.Write(_scratch);
        Virealtime.Run("serve", model, "--urls", "nonsense").IsRefused("nonsense");
        Virealtime.Run("serve", model, "--urls", "http://").IsRefused("cannot listen on http://");
        Virealtime.Run(Service.StartInfo(model, "--state", model)).IsRefused("is a file, and a folder is needed");
        Virealtime.Run(Service.StartInfo(model, model)).IsRefused("two models are named 'village'");
    }
}
