using System.Net;
using System.Text.Json.Nodes;

namespace ViRealtime.Tests.Fleet;

/// <summary>Each node has its own copy of a model whose last entry shows which version is served.</summary>
public sealed class VersionTests : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private NatsServer _server;
    private Nodes _nodes;

    public async ValueTask DisposeAsync()
    {
        _nodes?.Dispose();
        await (_server?.DisposeAsync() ?? default);
        _scratch.Dispose();
    }

    [Fact]
    public async Task A_reload_moves_the_fleet_to_its_version_and_a_node_with_the_old_one_says_so_and_never_serves_it()
    {
        Service stale = await StartAsync("a", version: 1);
        Service edited = await StartAsync("b", version: 1);
        await stale.UpdateAsync("tally", """{"overlay":{"name":"o"},"set":[{"index":0,"offset":-5}]}""");

        Write("b", version: 2);
        await edited.PostAsync("v1/reload", "");
        Assert.Equal(new long[] { 5, 0, 0, 2 }, (await Tally.ReadAsync(edited)).X);
        Assert.Equal(new long[] { 5, 0, 0, 2 }, (await Tally.ReadAsync(stale)).X);
        Assert.Contains("only forwards", (string)(await stale.GetAsync("v1/models"))[0]["mismatch"]);
        Assert.Equal(1, await stale.MetricAsync("version_mismatch"));
        Assert.Null((await edited.GetAsync("v1/models"))[0]["mismatch"]);

        _nodes.Kill(edited, "TERM");
        JsonNode refusal = await stale.PostAsync($"{Tally.Route}/updates", Tally.Update(1, 1), HttpStatusCode.ServiceUnavailable);
        Assert.Contains("this node has version", (string)refusal["detail"]);
        Write("a", version: 2);
        stale.Signal("HUP");
        Assert.Equal(new long[] { 5, 0, 0, 2 }, (await Tally.ReadAsync(stale)).X);
    }

    [Fact]
    public async Task A_node_that_starts_with_other_files_forwards_until_no_node_has_the_fleet_s_version()
    {
        Service old = await StartAsync("a", version: 1);
        await _server.PublishAsync("tally", Tally.Update(0, 5));
        Service restarted = await StartAsync("b", version: 2);
        Assert.Equal(new long[] { 5, 0, 0, 1 }, (await Tally.ReadAsync(restarted, 1)).X);
        await Eventually.True(() => restarted.Log.Contains("only forwards"));

        _nodes.Kill(old, "TERM");
        await _server.PublishAsync("tally", Tally.Update(1, 6));
        Assert.Equal(new long[] { 5, 6, 0, 2 }, (await Tally.ReadAsync(restarted, 2)).X);
        Assert.Contains("has changed from version", await restarted.NoticesAsync());
    }

    [Fact]
    public async Task A_reload_adds_a_model_to_the_fleet_and_another_removes_it()
    {
        Service node = await StartAsync("a", version: 1);
        string config = File.ReadAllText(_scratch["a/config.json"]);
        _scratch.Write("a/config.json", config.Replace("]", """,{"Path":"tally.json","Name":"second"}]"""));
        await node.PostAsync("v1/reload", "");
        Assert.Equal(1, (int)(await node.UpdateAsync("second", Tally.Update(0, 1)))["sequence"]);

        _scratch.Write("a/config.json", config);
        await node.PostAsync("v1/reload", "");
        await Eventually.True(async () => (await node.Http.GetAsync("v1/models/second")).StatusCode == HttpStatusCode.NotFound);
        Assert.DoesNotContain("tally has stopped", node.Log);
    }

    private void Write(string folder, int version)
    {
        string model = File.ReadAllText(Tally.Write(_scratch)).Replace("identity", "../identity").Replace(",0]", $",-{version}]");
        _scratch.Write($"{folder}/tally.json", model);
    }

    private Task<Service> StartAsync(string folder, int version)
    {
        _server ??= new NatsServer(_scratch);
        _nodes ??= new Nodes(_server.Url);
        Write(folder, version);
        string config = _scratch.Write($"{folder}/config.json", """{"ViRealtime":{"Models":[{"Path":"tally.json"}]}}""");
        return _nodes.AddAsync(waits: true, "--config", config);
    }
}
