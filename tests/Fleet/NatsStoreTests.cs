using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Stores;
using ViRealtime.Adapters.Stores.Nats;

namespace ViRealtime.Tests.Fleet;

public sealed class NatsStoreTests : IAsyncLifetime
{
    private const string Stream = "virealtime-log-tally";
    private const string Subject = "virealtime.tally.log";
    private const string Stamp = "c2f4da9adc8a3195821a39085ed6a597daa1b3d5fc297e59acccf90c05d257c8";

    private readonly Scratch _scratch = new();
    private NatsServer _server;
    private Broker _broker;
    private Model _model;

    public async ValueTask InitializeAsync()
    {
        _server = new NatsServer(_scratch, "max_payload: 4096");
        _broker = await _server.ConnectBrokerAsync();
        _model = Model.Load(Tally.Write(_scratch));
    }

    public async ValueTask DisposeAsync()
    {
        await (_broker?.DisposeAsync() ?? default);
        await (_server?.DisposeAsync() ?? default);
        _scratch.Dispose();
    }

    [Fact]
    public async Task Once_another_has_opened_the_log_an_earlier_owner_can_add_nothing()
    {
        NatsStore first = await OpenAsync(1);
        await first.AppendAsync(Entry(1));
        Assert.False(first.Lost.IsCompleted);
        NatsStore second = await OpenAsync(2);
        await Assert.ThrowsAsync<IOException>(() => first.AppendAsync(Entry(2, "stale")).AsTask());
        await Assert.ThrowsAsync<IOException>(() => first.CheckpointAsync(Entry(2, "stale"), Stamp).AsTask());
        Assert.True(first.Lost.IsCompleted);
        await second.AppendAsync(Entry(2));
        Assert.Equal(["1", "2"], await ReadAsync(3));
    }

    [Fact]
    public async Task An_earlier_lease_cannot_claim_the_log_from_a_later_one_unless_the_bucket_has_started_anew()
    {
        NatsStore rightful = await OpenAsync(8);
        Assert.Contains("a later lease", (await Assert.ThrowsAsync<IOException>(() => OpenAsync(7))).Message);
        await rightful.AppendAsync(Entry(1));
        Assert.Single((await OpenAsync(2, isStillHeld: true)).Read().Entries.Updates);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task A_writer_that_dies_while_it_deletes_a_refused_record_leaves_no_gap(int deleted)
    {
        await (await OpenAsync(1)).AppendAsync(Entry(1));
        for (int part = 0; part < 3; part++)
            await PublishAsync($"1 2 1 {part} 5\nxyz");
        for (int i = 0; i < deleted; i++)
            await _server.JetStream.DeleteMessageAsync(Stream, new StreamMsgDeleteRequest { Seq = (ulong)(3 + i) });
        Assert.Equal(["1"], await ReadAsync(2));
        Assert.Equal(["1"], await ReadAsync(3));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task A_record_that_was_given_up_on_is_void_whether_it_arrived_whole_or_in_part(int parts)
    {
        NatsStore store = await OpenAsync(1);
        await store.AppendAsync(Entry(1));
        const string Late = """{"updates":[{"sequence":2,"json":"late"}],"ids":[],"cursors":{}}""";
        await PublishAsync($"1 2 1 0 {parts}\n{Late}");
        await store.AppendAsync(Entry(2));
        await PublishAsync("1 4 2 0 2\n{\"upd");
        Assert.Equal(["1", "2"], await ReadAsync(2));
        Assert.Equal(["1", "2"], await ReadAsync(3));
    }

    [Fact]
    public async Task Records_larger_than_a_message_come_back_whole_and_a_checkpoint_replaces_all_before_it()
    {
        string large = string.Concat(Enumerable.Range(0, 5000).Select(i => $"é\"{i}😀"));
        NatsStore store = await OpenAsync(1);
        await store.AppendAsync(Entry(1, large));
        var checkpoint = new LogEntry([new(1, large)], [new(1, "a")], new() { ["file"] = "7", ["poll"] = "x" });
        await store.CheckpointAsync(checkpoint, Stamp);
        await store.AppendAsync(new LogEntry([new(2, "b")], [new(2, "b")], new() { ["file"] = "8" }));
        LogEntry found = (await OpenAsync(2)).Read().Entries;
        Assert.Equal([new(1, large), new(2, "b")], found.Updates);
        Assert.Equal([new(1, "a"), new(2, "b")], found.Ids);
        Assert.Equal(new Dictionary<string, string> { ["file"] = "8", ["poll"] = "x" }, found.Cursors);
        Assert.InRange((await _server.JetStream.GetStreamAsync(Stream)).Info.State.Bytes, large.Length, 3 * large.Length);
    }

    [Fact]
    public async Task The_loss_of_any_message_or_of_any_start_is_a_gap()
    {
        const int Messages = 6;
        for (int fault = 0; fault < 2 * Messages; fault++)
        {
            NatsStore store = await OpenAsync(1);
            await store.AppendAsync(Entry(1));
            await store.CheckpointAsync(Entry(1, new string('x', 8000)), Stamp);
            for (int sequence = 2; sequence <= 4; sequence++)
                await store.AppendAsync(Entry(sequence));
            INatsJSStream stream = await _server.JetStream.GetStreamAsync(Stream);
            Assert.Equal(Messages, stream.Info.State.Messages);
            ulong position = stream.Info.State.FirstSeq + (ulong)(fault / 2);
            if (fault % 2 == 0)
                await stream.DeleteMessageAsync(new StreamMsgDeleteRequest { Seq = position });
            else
                await stream.PurgeAsync(new StreamPurgeRequest { Seq = position + 1 });
            Assert.Contains("has a gap", (await Assert.ThrowsAsync<InputException>(() => OpenAsync(2))).Message);
            await stream.DeleteAsync();
        }
    }

    [Fact]
    public async Task A_log_in_format_1_opens_and_a_later_format_or_a_foreign_message_does_not()
    {
        var config = new StreamConfig(Stream, [Subject]) { Description = $"ViRealtime log, format 1, model {Stamp}" };
        await _server.JetStream.CreateStreamAsync(config);
        await PublishAsync("7 0 0 0 1\n");
        await PublishAsync("7 1 2 0 2\n{\"updates\":[{\"sequence\":41,\"json\":\"a\"}],");
        await PublishAsync("7 1 2 1 2\n\"ids\":[{\"sequence\":3,\"id\":\"b\"}],\"cursors\":{\"c\":\"d\"}}");
        LogEntry found = (await OpenAsync(8)).Read().Entries;
        Assert.Equal([new StoredUpdate(41, "a")], found.Updates);
        Assert.Equal([new StoredId(3, "b")], found.Ids);
        Assert.Equal("d", found.Cursors["c"]);

        await PublishAsync(Tally.Update(0, 1));
        Assert.Contains("not written by ViRealtime", (await Assert.ThrowsAsync<InputException>(() => OpenAsync(9))).Message);
        await _server.JetStream.UpdateStreamAsync(config with { Description = $"ViRealtime log, format 3, model {Stamp}" });
        Assert.Contains("format 3", (await Assert.ThrowsAsync<InputException>(() => OpenAsync(9))).Message);
    }

    private static LogEntry Entry(long sequence, string json = null) => new([new(sequence, json ?? $"{sequence}")], [], []);

    private Task<NatsStore> OpenAsync(long lease, bool isStillHeld = false) =>
        NatsStore.OpenAsync(_broker, _model, new LogClaim(lease, _ => Task.FromResult(isStillHeld)), default);

    private async Task PublishAsync(string message) =>
        (await _server.JetStream.PublishAsync(Subject, message)).EnsureSuccess();

    private async Task<string[]> ReadAsync(long lease) =>
        [.. (await OpenAsync(lease)).Read().Entries.Updates.Select(update => update.Json)];
}
