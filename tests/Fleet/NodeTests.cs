using System.Net;
using System.Text.Json.Nodes;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace ViRealtime.Tests.Fleet;

public sealed class NodeTests : IDisposable
{
    private const string Updates = $"{Tally.Route}/updates";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Any_node_answers_every_route_and_a_new_owner_has_a_later_lease()
    {
        const string Name = "Été 1.*>%", Route = "v1/models/%C3%89t%C3%A9%201.*%3E%25";
        await using var server = new NatsServer(_scratch);
        using var nodes = new Nodes(server.Url, _scratch.Write($"{Name}.json", File.ReadAllText(Tally.Write(_scratch))));
        nodes.Environment["VIREALTIME_TOKEN"] = "secret";
        Service owner = await nodes.AddAsync();
        Service other = await nodes.AddAsync();
        Assert.Equal(HttpStatusCode.Unauthorized, (await other.Http.GetAsync(Route)).StatusCode);
        foreach (Service node in nodes.Living)
            node.Http.DefaultRequestHeaders.Authorization = new("Bearer", "secret");
        Assert.Same(owner, (await nodes.SettleAsync())[Name]);

        using var events = new StreamReader(await other.Http.GetStreamAsync($"{Route}/events"));
        long lease = (long)(await other.PostAsync($"{Route}/updates?wait=true", Tally.Update(0, 5)))["leaseRevision"];
        using var patience = new CancellationTokenSource(Eventually.Patience);
        await Eventually.True(async () => (await events.ReadLineAsync(patience.Token)).Contains("\"sequence\":1,"));
        JsonNode refusal = await other.PostAsync($"{Route}/updates", Tally.Update(9, 1), HttpStatusCode.BadRequest);
        Assert.Contains("index", (string)refusal["detail"]);
        Assert.Equal(7, (double)(await other.PostAsync($"{Route}/what-if", Tally.Update(1, 7)))["x"][1], 1e-7);
        string csv = await owner.Http.GetStringAsync($"{Route}/solution?format=csv");
        Assert.Equal(5, csv.Split('\n', StringSplitOptions.RemoveEmptyEntries).Length);
        Assert.Equal(csv, await other.Http.GetStringAsync($"{Route}/solution?format=csv"));
        Assert.Equal(HttpStatusCode.NotFound, (await other.Http.GetAsync("v1/models/nowhere")).StatusCode);
        await server.PublishAsync("=C3=89t=C3=A9=201=2E=2A=3E=25", Tally.Update(1, 6));
        await other.GetAsync($"{Route}?sequence=2");

        nodes.Kill(owner, "TERM");
        JsonNode summary = await other.GetAsync(Route);
        Assert.Equal((2, true), ((int)summary["sequence"], (long)summary["leaseRevision"] > lease));
        Assert.DoesNotContain("Evicted", other.Log);
    }

    [Theory]
    [InlineData("KILL", "")]
    [InlineData("STOP", "CONT")]
    public async Task While_the_server_is_down_every_node_serves_the_last_solution_with_its_age_and_refuses_updates(
        string stop, string resume)
    {
        await using var server = new NatsServer(_scratch);
        using var nodes = new Nodes(server.Url, Tally.Write(_scratch));
        Service owner = await nodes.AddAsync();
        Service other = await nodes.AddAsync();
        long lease = (long)(await other.PostAsync($"{Updates}?wait=true", Tally.Update(0, 5)))["leaseRevision"];
        server.Signal(stop);
        await other.PostAsync(Updates, Tally.Update(1, 6, "retried"), HttpStatusCode.ServiceUnavailable);
        await Task.Delay(TimeSpan.FromSeconds(Nodes.LeaseSeconds + 1));
        foreach (Service node in nodes.Living)
        {
            JsonNode solution = await node.GetAsync($"{Tally.Route}/solution");
            Assert.Equal((1, true), ((int)solution["sequence"], (double)solution["ageSeconds"] > Nodes.LeaseSeconds));
            Assert.InRange((await node.Http.GetAsync(Tally.Route)).Headers.Age.Value.TotalSeconds, Nodes.LeaseSeconds, 1000);
            Assert.Equal(1, (int)(await node.GetAsync("v1/models"))[0]["sequence"]);
            await node.PostAsync(Updates, Tally.Update(2, 7), HttpStatusCode.ServiceUnavailable);
            Assert.NotNull((await node.GetAsync("v1/models"))[0]["fault"]);
            await node.GetAsync("readyz");
        }

        if (resume == "")
            server.Start();
        else
            server.Signal(resume);
        await other.PostUntilStoredAsync(Updates, Tally.Update(1, 6, "retried"));
        Assert.Equal(lease, (long)(await other.GetAsync($"{Tally.Route}?sequence=2"))["leaseRevision"]);
        nodes.Kill(owner);
        (long sequence, long[] x) = await Tally.ReadAsync(other);
        Assert.Equal([2, 5, 6, 0, 0], x.Prepend(sequence));
    }

    [Fact]
    public async Task Published_updates_wait_for_an_owner_and_both_streams_stay_small()
    {
        await using var server = new NatsServer(_scratch);
        using var nodes = new Nodes(server.Url, Tally.Write(_scratch));
        nodes.Kill(await nodes.AddAsync(), "TERM");
        foreach (string update in (string[])[Tally.Update(1, 5, "early"), "{\"set\":", "", Tally.Update(1, 6)])
            await server.PublishAsync("tally", update);
        Service node = await nodes.AddAsync();
        for (int i = 1; i <= 300; i++)
            await server.PublishAsync("tally", Tally.Update(0, i) + new string(' ', 100_000));
        Assert.Equal(new long[] { 300, 6, 0, 0 }, (await Tally.ReadAsync(node, 302)).X);
        Assert.Equal(2, (int)(await node.FeedAsync())["rejected"]);
        foreach (string name in (string[])["virealtime-inbox-tally", "virealtime-log-tally"])
        {
            INatsJSStream stream = await server.JetStream.GetStreamAsync(name);
            Assert.InRange(stream.Info.State.Bytes, 0, 3 << 20);
        }

        nodes.Kill(node);
        node = await nodes.AddAsync();
        JsonNode repeated = await node.PostAsync(Updates, Tally.Update(1, 5, "early"), HttpStatusCode.Accepted);
        Assert.Equal(1, (int)repeated["sequence"]);
        await server.PublishAsync("tally", Tally.Update(2, 1));
        (long sequence, long[] x) = await Tally.ReadAsync(node, 303);
        Assert.Equal([303, 300, 6, 1, 0], x.Prepend(sequence));
    }

    [Fact]
    public async Task A_gap_in_the_inbox_or_the_log_is_reported_until_the_stream_is_deleted()
    {
        await using var server = new NatsServer(_scratch);
        using var nodes = new Nodes(server.Url, Tally.Write(_scratch));
        nodes.Kill(await nodes.AddAsync(), "TERM");
        for (int i = 0; i < 3; i++)
            await server.PublishAsync("tally", Tally.Update(i, 1));
        await server.JetStream.DeleteMessageAsync("virealtime-inbox-tally", new StreamMsgDeleteRequest { Seq = 2 });
        Service node = await nodes.AddAsync();
        await Eventually.True(async () => $"{(await node.FeedAsync())["lastError"]}".Contains("lacks message 2"));
        await server.JetStream.DeleteStreamAsync("virealtime-inbox-tally");
        await server.PublishUntilStoredAsync("tally", Tally.Update(3, 1));
        Assert.Equal(new long[] { 1, 0, 0, 1 }, (await Tally.ReadAsync(node, 2)).X);

        await server.JetStream.PurgeStreamAsync("virealtime-log-tally", new StreamPurgeRequest { Seq = 3 });
        nodes.Kill(node, "TERM");
        node = await nodes.AddAsync(waits: false);
        await WaitForFaultAsync(node, "has a gap");
        JsonNode refusal = await node.PostAsync(Updates, Tally.Update(0, 2), HttpStatusCode.ServiceUnavailable);
        Assert.Contains("has a gap", (string)refusal["detail"]);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await node.Http.GetAsync("readyz")).StatusCode);
        Assert.Contains("models have failed", await ReadinessAsync(node));
        await server.JetStream.DeleteStreamAsync("virealtime-log-tally");
        await Eventually.True(async () => (await node.Http.GetAsync(Tally.Route)).IsSuccessStatusCode);
    }

    [Fact]
    public async Task Deleting_only_the_log_starts_afresh_and_the_inbox_still_works()
    {
        await using var server = new NatsServer(_scratch);
        using var nodes = new Nodes(server.Url, Tally.Write(_scratch));
        Service node = await nodes.AddAsync();
        await server.PublishAsync("tally", Tally.Update(0, 1));
        await Eventually.True(async () =>
            (await server.JetStream.GetStreamAsync("virealtime-inbox-tally")).Info.State.Messages == 0);
        nodes.Kill(node, "TERM");
        await server.JetStream.DeleteStreamAsync("virealtime-log-tally");

        node = await nodes.AddAsync();
        await server.PublishAsync("tally", Tally.Update(1, 2));
        Assert.Equal(new long[] { 0, 2, 0, 0 }, (await Tally.ReadAsync(node, 1)).X);
        Assert.Contains("none of the first 1 messages", await node.NoticesAsync());
    }

    [Fact]
    public async Task An_update_that_the_server_has_no_room_for_leaves_room_for_the_next()
    {
        const int Size = 100_000;
        await using var server = NatsServer.WithRoomFor(_scratch, "2MB");
        using var nodes = new Nodes(server.Url, Tally.Write(_scratch, Size), "--method", "projection");
        Service node = await nodes.AddAsync();
        await node.UpdateAsync("tally", Tally.Update(0, 1));
        IEnumerable<string> changes = Enumerable.Range(0, Size).Select(i => $$"""{"index":{{i}},"offset":-7}""");
        await node.PostAsync(Updates, $$"""{"set":[{{string.Join(',', changes)}}]}""", HttpStatusCode.ServiceUnavailable);

        await node.PostUntilStoredAsync(Updates, Tally.Update(1, 2, "small"));
        Assert.InRange((await server.JetStream.GetStreamAsync("virealtime-log-tally")).Info.State.Bytes, 1, 10_000);
        nodes.Kill(node, "TERM");
        (long sequence, long[] x) = await Tally.ReadAsync(await nodes.AddAsync());
        Assert.Equal([2, 1, 2, 0], x[..3].Prepend(sequence));
    }

    [Fact]
    public async Task An_overlay_ends_on_time_under_the_next_owner_and_any_node_lists_and_removes_overlays()
    {
        await using var server = new NatsServer(_scratch);
        using var nodes = new Nodes(server.Url, Tally.Write(_scratch));
        Service owner = await nodes.AddAsync();
        Service other = await nodes.AddAsync();
        await other.UpdateAsync("tally", Tally.Update(0, 1));
        await other.UpdateAsync("tally", """{"overlay":{"name":"a/b"},"set":[{"index":1,"offset":-9}]}""");
        Assert.Equal(HttpStatusCode.OK, await other.DeleteAsync($"{Tally.Route}/overlays/a%2Fb?wait=true"));
        await server.PublishAsync("tally", $$"""
            {"overlay":{"name":"c","until":"{{DateTimeOffset.UtcNow.AddSeconds(8):O}}"},"set":[{"index":0,"offset":-7}]}
            """);
        Assert.Equal(new long[] { 7, 0, 0, 0 }, (await Tally.ReadAsync(other, 4)).X);
        Assert.Equal("nats", (string)(await other.GetAsync($"{Tally.Route}/changes"))["overlays"][0]["source"]);

        nodes.Kill(owner);
        (long sequence, long[] x) = await Tally.ReadAsync(other, 5);
        Assert.Equal([5, 1, 0, 0, 0], x.Prepend(sequence));
    }

    [Fact]
    public async Task A_server_that_comes_back_empty_is_an_error_and_not_a_fresh_start()
    {
        await using var server = new NatsServer(_scratch);
        using var nodes = new Nodes(server.Url, Tally.Write(_scratch));
        Service node = await nodes.AddAsync();
        await node.PostAsync(Updates, Tally.Update(0, 5), HttpStatusCode.Accepted);
        server.Kill();
        Directory.Delete(_scratch[$"nats-{server.Port}"], recursive: true);
        server.Start();
        await WaitForFaultAsync(node, "ends at update 0, but 1 were stored");
    }

    [Fact]
    public async Task Wrong_settings_and_a_later_format_are_refused()
    {
        await using var server = new NatsServer(_scratch);
        string model = Tally.Write(_scratch);
        void IsRefused(string reason, params string[] options) =>
            Virealtime.Run(Service.StartInfo([model, .. options])).IsRefused(reason);

        IsRefused("nats://HOST:PORT", "--nats", "127.0.0.1");
        IsRefused("either --nats or --state", "--nats", server.Url, "--state", _scratch["state"]);
        IsRefused("does not fit", "--nats", server.Url, "--method", "guess");
        IsRefused("advertised URL", "--nats", server.Url, "--advertise", "here");
        using (var wrong = new Nodes(server.Url, model))
        {
            foreach (string setting in (string[])["NKeyFile", "CredsFile"])
            {
                wrong.Environment[$"ViRealtime__Nats__{setting}"] = _scratch.Write("junk", "SUNDAY");
                Virealtime.Run(wrong.StartInfo()).IsRefused("junk", "cannot be read");
                wrong.Environment.Remove($"ViRealtime__Nats__{setting}");
            }
        }

        using var nodes = new Nodes(server.Url, model);
        await server.JetStream.CreateStreamAsync(
            new StreamConfig("virealtime-log-tally", ["virealtime.tally.log"]) { Description = "ViRealtime log, format 99" });
        Virealtime.Run(nodes.StartInfo()).IsRefused("format 99");
    }

    [Theory]
    [InlineData("right", true, "")]
    [InlineData("wrong", true, "Authorization")]
    [InlineData("right", false, "certificate")]
    public async Task TLS_and_credentials_are_checked(string password, bool trustsServer, string fault)
    {
        (string pem, string key) = Certificate.Write(_scratch);
        string tls = $"tls {{ cert_file: \"{pem}\", key_file: \"{key}\", ca_file: \"{pem}\", verify: true }}";
        await using var server = new NatsServer(_scratch, tls, "authorization { user: edge, password: right }");
        using var nodes = new Nodes($"tls://edge:{password}@127.0.0.1:{server.Port}", Tally.Write(_scratch));
        nodes.Environment["ViRealtime__Nats__CertificateFile"] = pem;
        nodes.Environment["ViRealtime__Nats__KeyFile"] = key;
        if (trustsServer)
            nodes.Environment["ViRealtime__Nats__CaFile"] = pem;
        bool joins = fault == "";
        Service node = await nodes.AddAsync(waits: joins);
        await Eventually.True(async () => (await ReadinessAsync(node)).Contains(joins ? "\"ready\"" : fault));
        await node.PostAsync(Updates, Tally.Update(0, 1), joins ? HttpStatusCode.Accepted : HttpStatusCode.ServiceUnavailable);
        Assert.DoesNotContain($"{password}@", node.Log);
    }

    [Fact]
    public async Task A_cluster_of_three_servers_goes_on_without_one()
    {
        int[] ports = [.. Enumerable.Range(0, 3).Select(_ => Tool.FreePort())];
        string routes = string.Join(',', ports.Select(port => $"nats://127.0.0.1:{port}"));
        NatsServer Start(int port) =>
            new(_scratch, $"server_name: s{port}", $"cluster {{ name: c, listen: 127.0.0.1:{port}, routes: [{routes}] }}");
        await using NatsServer first = Start(ports[0]), second = Start(ports[1]), third = Start(ports[2]);
        using var nodes = new Nodes($"{first.Url},{second.Url},{third.Url}", Tally.Write(_scratch));
        nodes.Environment["ViRealtime__Nats__Replicas"] = "3";
        Service node = await nodes.AddAsync();
        await node.PostAsync(Updates, Tally.Update(0, 1), HttpStatusCode.Accepted);
        ClusterInfo cluster = (await first.JetStream.GetStreamAsync("virealtime-log-tally")).Info.Cluster;
        Assert.Equal(2, cluster.Replicas.Count);
        new[] { first, second, third }[Array.FindIndex(ports, port => $"s{port}" == cluster.Leader)].Kill();
        await node.PostUntilStoredAsync(Updates, Tally.Update(1, 1, "again"));
        (long sequence, long[] x) = await Tally.ReadAsync(node, 2);
        Assert.Equal([2, 1, 1, 0, 0], x.Prepend(sequence));
    }

    [Fact]
    public async Task A_user_with_an_NKey_joins()
    {
        using var user = NATS.NKeys.KeyPair.CreatePair(NATS.NKeys.PrefixByte.User);
        await using var server = new NatsServer(_scratch, $"authorization {{ users: [{{ nkey: {user.GetPublicKey()} }}] }}");
        using var nodes = new Nodes(server.Url, Tally.Write(_scratch));
        nodes.Environment["ViRealtime__Nats__NKeyFile"] = _scratch.Write("user.nk", user.GetSeed());
        await (await nodes.AddAsync()).PostAsync(Updates, Tally.Update(0, 1), HttpStatusCode.Accepted);
    }

    private static Task WaitForFaultAsync(Service node, string fault) =>
        Eventually.True(async () => $"{(await node.GetAsync("v1/models"))[0]["fault"]}".Contains(fault));

    /// <summary>What <c>/readyz</c> says, whatever its status.</summary>
    private static async Task<string> ReadinessAsync(Service node)
    {
        using HttpResponseMessage response = await node.Http.GetAsync("readyz");
        return await response.Content.ReadAsStringAsync();
    }
}
