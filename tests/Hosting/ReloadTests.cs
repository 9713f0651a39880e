using System.Net;
using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ViRealtime.Adapters;
using ViRealtime.Hosting;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Tests.Hosting;

public sealed class ReloadTests : IDisposable
{
    private const string TallyEntry = """{"Path":"tally.json"}""";
    private const string VillageEntry = """{"Path":"village_net.tntp"}""";

    private readonly Scratch _scratch = new();

    public ReloadTests()
    {
        Tally.Write(_scratch);
        Village.Write(_scratch);
    }

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Models_are_added_replaced_and_removed_while_another_s_stream_goes_on()
    {
        using Service service = await Service.StartAsync("--config", Configure(TallyEntry));
        using var events = new StreamReader(await service.Http.GetStreamAsync($"{Tally.Route}/events"));
        Configure($"{TallyEntry},{VillageEntry}");
        Assert.Equal("added village, unchanged tally", await ReloadAsync(service));
        await service.UpdateAsync("village", """{"overlay":{"name":"o"},"set":[{"link":1,"capacityFactor":0.5}]}""");

        Village.Write(_scratch, Village.Network.Replace("1 30 20", "1 30 24"));
        Assert.Equal("replaced village, unchanged tally", await ReloadAsync(service));
        Assert.Equal(12, (await service.ColumnAsync<double>("village", "links", "capacity"))[0]);

        Configure(TallyEntry, """ "Open":true, """);
        Assert.Equal("removed village, unchanged tally, needsRestart Open", await ReloadAsync(service));
        Assert.Equal(HttpStatusCode.NotFound, (await service.Http.GetAsync("v1/models/village")).StatusCode);

        // Its state is still there when it comes back.
        Configure($"{TallyEntry},{VillageEntry}");
        service.Signal("HUP");
        await Eventually.True(async () => (await service.GetAsync("v1/models")).AsArray().Count == 2);
        Assert.Equal(12, (await service.ColumnAsync<double>("village", "links", "capacity"))[0]);

        await service.UpdateAsync("tally", Tally.Update(0, 1));
        await Eventually.True(async () => (await events.ReadLineAsync()).Contains("\"sequence\":1,"));
        await service.StopAsync();
    }

    [Theory]
    [InlineData("village_net.tntp", "1 30 20", "1 30 twenty", "village_net.tntp, line 7")]
    [InlineData("config.json", "village_net", "vilage_net", "vilage_net.tntp: there is no such file")]
    [InlineData("config.json", "tntp\"", "tntp\",\"Method\":\"guess\"", "'guess' does not fit")]
    [InlineData("config.json", "tntp\"", "tntp\",\"Tolerence\":1", "there is no setting 'Tolerence'")]
    [InlineData("config.json", "tntp\"", "tntp\",\"Name\":\"other\",\"Method\":\"guess\"", "other: method 'guess'")]
    [InlineData("config.json", "tntp\"", "tntp\",\"Tolerance\":-1", "Models:1: the tolerance")]
    [InlineData("config.json", "]", "", "config.json")]
    public async Task A_bad_file_leaves_the_old_model_running(string file, string before, string after, string error)
    {
        using Service service = await Service.StartAsync("--config", Configure($"{TallyEntry},{VillageEntry}"));
        string good = File.ReadAllText(_scratch[file]);
        _scratch.Write(file, good.Replace(before, after));
        Assert.Contains(error, (string)(await service.PostAsync("v1/reload", "", HttpStatusCode.BadRequest))["detail"]);
        Assert.Equal(1, (int)(await service.UpdateAsync("village", """{"set":[{"demandFactor":2}]}"""))["sequence"]);
        await service.GetAsync("readyz");
        Assert.Equal(1, await service.MetricAsync("reload_failed"));

        _scratch.Write(file, good);
        Assert.Equal("unchanged tally village", await ReloadAsync(service));
        Assert.Equal(0, await service.MetricAsync("reload_failed"));
    }

    [Theory]
    [InlineData("state")]
    [InlineData("")]
    public async Task No_request_fails_and_no_update_is_lost_while_a_model_is_replaced_again_and_again(string state)
    {
        const int Reloads = 15;
        using Service service = await Service.StartAsync("--config", Configure(TallyEntry, state: state));
        string model = File.ReadAllText(_scratch["tally.json"]);
        Task reloading = Task.Run(async () =>
        {
            for (int version = 1; version <= Reloads; version++)
            {
                _scratch.Write("tally.json", model.Replace(",0]", $",-{version}]"));
                Assert.Equal("replaced tally", await ReloadAsync(service));
            }
        });
        async Task<long> RepeatAsync(Func<long, Task> request)
        {
            long count = 0;
            while (!reloading.IsCompleted)
                await request(++count);
            return count;
        }

        long[] counts = await Task.WhenAll(
            RepeatAsync(count => service.UpdateAsync("tally", Tally.Update(0, count))),
            RepeatAsync(count => service.UpdateAsync("tally", Tally.Update(1, count))),
            RepeatAsync(count => service.PostAsync($"{Tally.Route}/what-if", Tally.Update(2, count))),
            RepeatAsync(_ => service.GetAsync("readyz")));
        await reloading;
        (long sequence, long[] x) = await Tally.ReadAsync(service);
        Assert.Equal([counts[0] + counts[1], counts[0], counts[1], 0, Reloads], x.Prepend(sequence));
    }

    [Fact]
    public async Task A_subscriber_in_the_application_follows_a_replaced_model_and_a_failed_model_starts_again()
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddViRealtime(options => options.Models.Add(new ModelSettings { Path = _scratch["tally.json"] }));
        using IHost host = builder.Build();
        await host.StartAsync();
        IViRealtime engine = host.Services.GetRequiredService<IViRealtime>();
        Reloader reloader = host.Services.GetRequiredService<Reloader>();
        await using IAsyncEnumerator<Solution> solutions = engine.SubscribeAsync("tally").GetAsyncEnumerator();
        Assert.True(await solutions.MoveNextAsync());

        _scratch.Write("tally.json", File.ReadAllText(_scratch["tally.json"]).Replace(",0]", ",-2]"));
        Model first = engine.Models.Single();
        await reloader.ReloadAsync();
        Assert.NotSame(first, engine.Models.Single());
        Assert.True(await solutions.MoveNextAsync());
        Assert.Equal(2, solutions.Current.GetColumn("x", "x")[3], 1e-7);

        host.Services.GetRequiredService<EngineService>().Keeper.Find("tally").Engine.Live.Dispose();
        long sequence = await engine.SubmitAsync("tally", Tally.Update(0, 1));
        await Assert.ThrowsAsync<UnavailableException>(() => engine.GetSolutionAsync("tally", sequence));
        Assert.Equal(["tally"], (await reloader.ReloadAsync()).Replaced);
        Near.Equal([1, 0, 0, 2], (await engine.GetSolutionAsync("tally", sequence)).GetColumn("x", "x"), 1e-7);
        await host.StopAsync();
    }

    [Fact]
    public async Task A_state_that_a_renamed_model_leaves_behind_is_named()
    {
        (await Service.StartAsync("--config", Configure(TallyEntry))).Dispose();
        using Service service = await Service.StartAsync("--config", Configure("""{"Path":"tally.json","Name":"count"}"""));
        Assert.Contains("that are not in force: tally.db", service.Log);
    }

    private static async Task<string> ReloadAsync(Service service)
    {
        JsonObject report = (await service.PostAsync("v1/reload", "")).AsObject();
        IEnumerable<string> lists = report
            .Where(list => list.Value.AsArray().Count > 0)
            .Select(list => $"{list.Key} {string.Join(' ', list.Value.AsArray())}");
        return string.Join(", ", lists);
    }

    private string Configure(string models, string more = "", string state = "state") =>
        _scratch.Write("config.json", $$"""{"ViRealtime":{"State":"{{state}}",{{more}}"Models":[{{models}}] } }""");
}
