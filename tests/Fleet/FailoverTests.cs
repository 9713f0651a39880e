using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;
using NATS.Client.Core;

namespace ViRealtime.Tests.Fleet;

public sealed class FailoverTests : IDisposable
{
    private const int Models = 30;
    private const int Entries = 40;

    private readonly Scratch _scratch = new();
    private readonly ConcurrentDictionary<string, long> _highest = new();
    private readonly List<string>[] _sent = [.. Enumerable.Range(0, Models).Select(_ => new List<string>())];
    private volatile bool _isDone;

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_kill_a_freeze_and_a_broker_restart_under_load_lose_nothing_and_take_no_reader_back()
    {
        string[] files = [.. Enumerable.Range(0, Models).Select(WriteModel)];
        await using var server = new NatsServer(_scratch);
        using var nodes = new Nodes(server.Url, [.. files, "--tolerance", "1e-10", "--threads", "1"]);
        for (int i = 0; i < 3; i++)
            await nodes.AddAsync();
        await nodes.SettleAsync();
        await using INatsSub<string> summaries = await server.JetStream.Connection.SubscribeCoreAsync<string>("virealtime.*.summary");
        Task[] load =
        [
            .. Enumerable.Range(0, Models).Select(model => Task.Run(() => WriteAsync(nodes, server, model))),
            .. Enumerable.Range(0, 12).Select(reader => Task.Run(() => ReadAsync(nodes, reader))),
        ];
        Task<int> listening = ListenAsync(summaries);
        async Task ProgressAsync(params Service[] owners)
        {
            await nodes.SettleAsync(owners);
            int[] before = [.. _sent.Select(updates => updates.Count)];
            await Eventually.True(() => load.Any(task => task.IsCompleted) || _sent.Zip(before).All(model => model.First.Count > model.Second + 5));
            await Task.WhenAll(load.Where(task => task.IsCompleted));
        }

        await ProgressAsync();
        nodes.Kill(nodes.Living[0]);
        await ProgressAsync();
        await nodes.AddAsync();
        await ProgressAsync();

        Service frozen = nodes.Living[0];
        frozen.Signal("STOP");
        await ProgressAsync(nodes.Living[1..]);
        frozen.Signal("CONT");
        await ProgressAsync();
        Assert.Contains("has been evicted", frozen.Log);

        server.Kill();
        await Task.Delay(TimeSpan.FromSeconds(1.5 * Nodes.LeaseSeconds));
        server.Start();
        await ProgressAsync();
        nodes.Kill(nodes.Living[1], "TERM");
        await ProgressAsync();

        _isDone = true;
        await Task.WhenAll(load);
        await summaries.UnsubscribeAsync();
        Assert.InRange(await listening, 2 * Models, int.MaxValue);
        for (int model = 0; model < Models; model++)
        {
            JsonNode served = await nodes.Living[model % 2].GetAsync($"v1/models/m{model}/solution?sequence={_sent[model].Count}");
            Virealtime.Run("replay", files[model], "--updates", _scratch.Write("sent.jsonl", string.Join('\n', _sent[model])), "--tolerance", "1e-10", "--out", _scratch["alone.json"]).Succeeds();
            var alone = JsonNode.Parse(File.ReadAllText(_scratch["alone.json"]));
            Assert.Equal(((long)alone["sequence"], "converged"), ((long)served["sequence"], (string)served["status"]));
            Assert.Equal(Answer(alone), Answer(served), (left, right) => Math.Abs(left - right) <= 1e-5 * (1 + Math.Abs(left)));
        }
    }

    private static double[] Answer(JsonNode solution) =>
        [.. (solution["x"]?.AsArray() ?? solution["zones"]?.AsArray().Select(zone => zone["price"]) ?? solution["links"].AsArray().Select(link => link["flow"])).Select(value => (double)value)];

    private static string Update(int model, int number) => (model % 3) switch
    {
        0 => Tally.Update(number % Entries, number, $"{number}"),
        1 => $$"""{"id":{{number}},"set":[{"unit":"U{{number % Entries}}","cost":{{10 + (number * 7 % 31)}}}]}""",
        _ => $$"""{"id":{{number}},"set":[{"link":{{1 + (number % Entries)}},"capacityFactor":{{1 + (number % 7)}}e-1}]}""",
    };

    private string WriteModel(int model)
    {
        if (model % 3 == 0)
            return _scratch.Write($"m{model}.json", File.ReadAllText(Tally.Write(_scratch, Entries)));
        if (model % 3 == 1)
        {
            IEnumerable<string> units = Enumerable.Range(0, Entries).Select(unit => $$"""{"id":"U{{unit}}","zone":"Z","firm":"F{{unit % 5}}","cost":10,"costSlope":1}""");
            return _scratch.Write($"m{model}.json", $$"""{"kind":"market","zones":[{"id":"Z","demand":{"intercept":{{500 + model}},"slope":1} }],"units":[{{string.Join(',', units)}}]}""");
        }

        _scratch.Write($"m{model}_trips.tntp", $"<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : {5000 + model};\n");
        return _scratch.Write($"m{model}_net.tntp", "<NUMBER OF ZONES> 2\n<END OF METADATA>\n" + string.Concat(Enumerable.Repeat("1 2 100 1 10 0.15 4 0 0 1 ;\n", Entries)));
    }

    // One writer for each model sends each update until it is acknowledged, so the nth must get the sequence n. A fifth go by NATS.
    private async Task WriteAsync(Nodes nodes, NatsServer server, int model)
    {
        var random = new Random(model);
        for (int number = 1; !_isDone; number++)
        {
            string update = Update(model, number);
            if (model % 5 == 0)
            {
                await Eventually.True(async () => await Record.ExceptionAsync(() => server.PublishAsync($"m{model}", update)) is null);
            }
            else
            {
                JsonNode answer = null;
                await Eventually.True(async () => (answer = await TryAsync(nodes, random, $"m{model}/updates?wait={random.Next(2) == 0}", update, TimeSpan.FromSeconds(2))) is not null);
                Assert.Equal(number, (int)answer["sequence"]);
            }

            _sent[model].Add(update);
            await Task.Delay(random.Next(100));
        }
    }

    // No answer may be older than one that any reader had before the question was put. Questions wait in a frozen node's socket.
    private async Task ReadAsync(Nodes nodes, int reader)
    {
        var random = new Random(-reader);
        async Task ReadOnceAsync(string model)
        {
            long least = _highest.GetValueOrDefault(model);
            if (await TryAsync(nodes, random, model, null, Eventually.Patience) is not { } summary)
                return;
            Assert.InRange((long)summary["sequence"], least, long.MaxValue);
            _highest.AddOrUpdate(model, (long)summary["sequence"], (_, known) => Math.Max(known, (long)summary["sequence"]));
        }

        var reads = new List<Task>();
        for (; !_isDone; await Task.Delay(60))
            reads.Add(ReadOnceAsync($"m{random.Next(Models)}"));
        await Task.WhenAll(reads);
    }

    private static async Task<JsonNode> TryAsync(Nodes nodes, Random random, string route, string body, TimeSpan patience)
    {
        Service[] living = nodes.Living;
        HttpClient http = living[random.Next(living.Length)].Http;
        using var wait = new CancellationTokenSource(patience);
        try
        {
            using HttpResponseMessage response = await (body is null ? http.GetAsync($"v1/models/{route}", wait.Token) : http.PostAsync($"v1/models/{route}", new StringContent(body), wait.Token));
            string text = await response.Content.ReadAsStringAsync();
            Assert.True(response.IsSuccessStatusCode || response.StatusCode == HttpStatusCode.ServiceUnavailable, text);
            return response.IsSuccessStatusCode ? JsonNode.Parse(text) : null;
        }
        catch (Exception e) when (e is HttpRequestException or OperationCanceledException or System.Net.Sockets.SocketException)
        {
            return null;
        }
    }

    // A subscriber that ignores earlier leases never goes back. It returns how many leases it has seen.
    private static async Task<int> ListenAsync(INatsSub<string> summaries)
    {
        var newest = new Dictionary<string, (long Lease, long Sequence)>();
        int leases = 0;
        await foreach (NatsMsg<string> message in summaries.Msgs.ReadAllAsync())
        {
            var summary = JsonNode.Parse(message.Data);
            (long lease, long sequence) = newest.GetValueOrDefault(message.Subject);
            if ((long)summary["leaseRevision"] < lease)
                continue;
            Assert.InRange((long)summary["sequence"], sequence, long.MaxValue);
            leases += (long)summary["leaseRevision"] > lease ? 1 : 0;
            newest[message.Subject] = ((long)summary["leaseRevision"], (long)summary["sequence"]);
        }

        return leases;
    }
}
