using System.Net;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Stores;
using ViRealtime.Hosting;

namespace ViRealtime.Tests.Hosting;

/// <summary>A state that is damaged, partly restored or failing is never passed over in silence.</summary>
public sealed class StateFaultTests : IDisposable
{
    private const int Updates = 50;

    private readonly Scratch _scratch = new();

    private string State => _scratch["state/tally.db"];

    private string[] Arguments => [Tally.Write(_scratch), "--state", _scratch["state"]];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("nothing", "")]
    [InlineData("no -wal", "ends at update 0, but 50 were acknowledged")]
    [InlineData("a byte of the -wal", "but 50 were acknowledged")]
    [InlineData("only the .db", "copied while in use")]
    [InlineData("only an empty .db", "was empty")]
    public async Task A_state_that_has_lost_updates_says_so(string harm, string notice)
    {
        await FillAndKillAsync();
        byte[] log = File.ReadAllBytes($"{State}-wal");
        log[log.Length / 2] ^= 0xFF;
        if (harm == "a byte of the -wal")
            File.WriteAllBytes($"{State}-wal", log);
        else if (harm != "nothing")
            File.Delete($"{State}-wal");
        if (harm.StartsWith("only", StringComparison.Ordinal))
            File.Delete($"{State}-last");
        if (harm == "only an empty .db")
            File.WriteAllBytes(State, []);

        using Service service = await Service.StartAsync(Arguments);
        string notices = await service.NoticesAsync();
        Assert.Contains(notice, notices);
        Assert.Equal(notice == "", (await Tally.ReadAsync(service)).Sequence == Updates);
        Assert.Equal(notice != "", notices.Contains(State));
        Assert.Equal(notice == "" ? 0 : 1, await service.MetricAsync("notices_total"));
    }

    [Fact]
    public async Task An_emptied_file_beside_its_log_and_a_changed_update_are_refused()
    {
        await FillAndKillAsync();
        byte[] whole = File.ReadAllBytes(State);
        File.WriteAllBytes(State, []);
        Virealtime.Run(Service.StartInfo(Arguments)).IsRefused(State, "it is empty, but its -wal file is not");

        File.WriteAllBytes(State, whole);
        using (var connection = new SqliteConnection($"Data Source={State};Pooling=false"))
        {
            connection.Open();
            new SqliteCommand("UPDATE updates SET body = replace(body, '-7}', '-8}')", connection).ExecuteNonQuery();
        }

        Virealtime.Run(Service.StartInfo(Arguments)).IsRefused(State, "update 7 does not match its checksum");
    }

    [Fact]
    public async Task A_backup_of_a_running_service_restores_its_changes_its_sequence_and_its_ids()
    {
        string first = Tally.Update(0, 5, @"a\u0000b");
        using (Service service = await Service.StartAsync(Arguments))
        {
            await service.UpdateAsync("tally", first);
            await service.UpdateAsync("tally", """{"overlay":{"name":"o"},"set":[{"index":1,"offset":-6}]}""");
            _scratch.Write("restored/tally.db", await service.Http.GetByteArrayAsync($"{Tally.Route}/backup"));
        }

        using Service restored = await Service.StartAsync(_scratch["tally.json"], "--state", _scratch["restored"]);
        Assert.Equal("", await restored.NoticesAsync());
        Assert.Equal(2, (int)(await restored.UpdateAsync("tally", first))["sequence"]);
        Assert.Equal(3, (int)(await restored.UpdateAsync("tally", Tally.Update(2, 7, "a")))["sequence"]);
        Assert.Equal(new long[] { 5, 6, 7, 0 }, (await Tally.ReadAsync(restored)).X);
    }

    [Fact]
    public async Task A_state_that_is_moved_away_shows_in_readiness_and_a_metric_until_it_is_back()
    {
        using Service service = await Service.StartAsync(Arguments);
        Assert.Equal(1, await service.MetricAsync("store_up"));
        Directory.Move(_scratch["state"], _scratch["moved"]);
        await service.PostAsync($"{Tally.Route}/updates", Tally.Update(0, 1), HttpStatusCode.ServiceUnavailable);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await service.Http.GetAsync("readyz")).StatusCode);
        Assert.Equal(0, await service.MetricAsync("store_up"));
        Assert.Contains("moved or deleted", (string)(await service.GetAsync("v1/models"))[0]["fault"]);

        // No update comes to a service that is not ready, so it must find out by itself.
        Directory.Move(_scratch["moved"], _scratch["state"]);
        await Eventually.True(async () => (await service.Http.GetAsync("readyz")).IsSuccessStatusCode);
    }

    [Fact]
    public async Task An_unexpected_exception_from_the_store_is_a_fault_that_passes_and_holds_back_an_overlay_s_end()
    {
        var store = new Unreliable();
        var clock = new FakeTimeProvider();
        await using var hosted = new Hosted(Model.Load(Tally.Write(_scratch)), store, clock);
        await hosted.Model.SubmitAsync($$"""
            {"overlay":{"name":"o","until":"{{clock.GetUtcNow().AddHours(1):O}}"},"set":[{"index":0,"offset":-6}]}
            """);
        Assert.Equal(6, (await hosted.SettleAsync()).GetColumn("x", "x")[0], 1e-9);

        store.IsBroken = true;
        clock.Advance(TimeSpan.FromHours(2));
        await Assert.ThrowsAsync<UnavailableException>(() => hosted.Model.SubmitAsync(Tally.Update(1, 1)));
        Assert.Equal((false, 1), (hosted.Model.IsReady, hosted.Model.Sequencer.Sequence));

        store.IsBroken = false;
        await Eventually.True(() =>
        {
            clock.Advance(TimeSpan.FromSeconds(1));
            return hosted.Model.IsReady;
        });
        Solution solution = await hosted.SettleAsync();
        Assert.Equal(2, solution.Sequence);
        Near.Equal([0, 0, 0, 0], solution.GetColumn("x", "x"), 1e-9);
    }

    [Fact]
    public async Task A_sequencer_that_meets_any_other_exception_fails_its_model_and_leaves_nobody_waiting()
    {
        var clock = new UnreliableClock();
        await using var hosted = new Hosted(Model.Load(Tally.Write(_scratch)), store: null, clock);
        await hosted.SettleAsync();
        await Eventually.True(() => hosted.Model.History.ToTable().Rows == 1);
        clock.IsBroken = true;
        await Assert.ThrowsAsync<UnavailableException>(() => hosted.Model.SubmitAsync(Tally.Update(0, 1)));
        Assert.False(hosted.Model.IsReady);
        Assert.Contains("cannot take updates: The clock has stopped.", hosted.Model.Fault);
    }

    [Fact]
    public async Task A_start_that_fails_leaves_no_state_locked()
    {
        Model model = Model.Load(Tally.Write(_scratch));
        Model other = Model.Load(_scratch["tally.json"], new ModelOptions { Name = "other" });
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddViRealtime(options => options.State = _scratch["state"])
            .AddModel(model)
            .AddModel(other, new SolverSettings { Method = "guess" });
        using IHost host = builder.Build();
        await Assert.ThrowsAsync<InputException>(() => host.StartAsync());
        SqliteStore.Open(_scratch["state"], model).Dispose();
        SqliteStore.Open(_scratch["state"], other).Dispose();
    }

    private async Task FillAndKillAsync()
    {
        using Service service = await Service.StartAsync(Arguments);
        for (int i = 1; i <= Updates; i++)
            await service.PostAsync($"{Tally.Route}/updates", Tally.Update(0, i), HttpStatusCode.Accepted);
    }

    private sealed class UnreliableClock : TimeProvider
    {
        public bool IsBroken { get; set; }

        public override DateTimeOffset GetUtcNow() => IsBroken ? throw new FormatException("The clock has stopped.") : default;
    }

    private sealed class Unreliable : IUpdateStore
    {
        public bool IsBroken { get; set; }

        public bool WantsCheckpoint => false;

        public StoredLog Read() => new("", LogEntry.Empty(), "");

        public ValueTask AppendAsync(LogEntry entry) => IsBroken ? throw new FormatException("Nobody expects this.") : default;

        public ValueTask CheckpointAsync(LogEntry checkpoint, string stamp) => AppendAsync(checkpoint);

        public void Dispose()
        {
        }
    }
}
