using System.Collections.Concurrent;
using System.Net;
using System.Text.Json.Nodes;
using NATS.Client.Core;

namespace ViRealtime.Tests.Fleet;

public sealed class FailoverTests : IDisposable
{
    private const int Models = 30;
    private const int Entries = 40;
    private const int Readers = 12;

    /// <summary>After each disturbance, every model must take more than this many updates.</summary>
    private const int UpdatesInPhase = 5;

    /// <summary>One model in this many gets its updates through NATS, and the others by HTTP.</summary>
    private const int ModelsForOneByNats = 5;

    /// <summary>A writer gives up on a request after this long, as it must if its node is frozen.</summary>
    private static readonly TimeSpan WritersPatience = TimeSpan.FromSeconds(2);

    private readonly Scratch _scratch = new();
    private readonly ConcurrentDictionary<string, long> _highest = new();
    private readonly List<string>[] _sent = [.. Enumerable.Range(0, Models).Select(_ => new List<string>())];
    private volatile bool _isDone;
    private int _answeredReads;

    private enum Kind
    {
        Inequality,
        Market,
        Traffic,
    }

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
        INatsConnection connection = server.JetStream.Connection;
        await using INatsSub<string> summaries = await connection.SubscribeCoreAsync<string>("virealtime.*.summary");
        Task[] load =
        [
            .. Enumerable.Range(0, Models).Select(model => Task.Run(() => WriteAsync(nodes, server, model))),
            .. Enumerable.Range(0, Readers).Select(reader => Task.Run(() => ReadAsync(nodes, reader))),
        ];
        Task<int> listening = ListenAsync(summaries);
        async Task ProgressAsync(params Service[] owners)
        {
            await nodes.SettleAsync(owners);
            int[] before = [.. _sent.Select(updates => updates.Count)];
            int readsBefore = Volatile.Read(ref _answeredReads);
            bool HaveAllGoneOn() => Volatile.Read(ref _answeredReads) > readsBefore
                && _sent.Zip(before).All(model => model.First.Count > model.Second + UpdatesInPhase);

            // A writer or a reader ends early only if it has failed, and awaiting it then fails the test.
            await Eventually.True(() => load.Any(task => task.IsCompleted) || HaveAllGoneOn());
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
        Assert.Equal(Models, _highest.Values.Count(sequence => sequence > 0));
        await summaries.UnsubscribeAsync();
        Assert.InRange(await listening, 2 * Models, int.MaxValue);
        for (int model = 0; model < Models; model++)
        {
            Service node = nodes.Living[model % 2];
            JsonNode served = await node.GetAsync($"v1/models/m{model}/solution?sequence={_sent[model].Count}");
            JsonNode alone = Replay(files[model], _sent[model]);
            Assert.Equal(((long)alone["sequence"], "converged"), ((long)served["sequence"], (string)served["status"]));
            Assert.NotEmpty(Answer(model, alone));
            Assert.NotEmpty((await node.GetAsync($"v1/models/m{model}/changes"))["overlays"].AsArray());
            Assert.Equal(Answer(model, alone), Answer(model, served), AreNear);
        }
    }

    private static bool AreNear(double left, double right) => Math.Abs(left - right) <= 1e-5 * (1 + Math.Abs(left));

    private static Kind KindOf(int model) => (model % 3) switch
    {
        0 => Kind.Inequality,
        1 => Kind.Market,
        _ => Kind.Traffic,
    };

    private static double[] Answer(int model, JsonNode solution) => KindOf(model) switch
    {
        Kind.Inequality => [.. solution["x"].AsArray().Select(entry => (double)entry)],
        Kind.Market => [.. solution["zones"].AsArray().Select(zone => (double)zone["price"])],
        Kind.Traffic => [.. solution["links"].AsArray().Select(link => (double)link["flow"])],
    };

    // Every third update is an overlay, under one of a few names. Some of those remove it, and some wait for a time to come.
    private static string Update(int model, int number)
    {
        string change = KindOf(model) switch
        {
            Kind.Inequality => $$"""{"index":{{number % Entries}},"offset":{{-number}}}""",
            Kind.Market => $$"""{"unit":"U{{number % Entries}}","cost":{{10 + (number * 7 % 31)}}}""",
            Kind.Traffic => $$"""{"link":{{1 + (number % Entries)}},"capacityFactor":{{1 + (number % 7)}}e-1}""",
        };
        if (number % 3 > 0)
            return $$"""{"id":{{number}},"set":[{{change}}]}""";
        string time = number % 7 == 0 ? "from" : "until";
        return $$"""
            {"id":{{number}},"overlay":{"name":"o{{number % 11}}","{{time}}":"2999-01-01T00:00:00Z"},
             "set":[{{(number % 5 == 0 ? "" : change)}}]}
            """;
    }

    private string WriteModel(int model) => KindOf(model) switch
    {
        Kind.Inequality => _scratch.Write($"m{model}.json", File.ReadAllText(Tally.Write(_scratch, Entries))),
        Kind.Market => WriteMarket(model),
        Kind.Traffic => WriteNetwork(model),
    };

    private string WriteMarket(int model)
    {
        string Unit(int unit) => $$"""{"id":"U{{unit}}","zone":"Z","firm":"F{{unit % 5}}","cost":10,"costSlope":1}""";
        string units = string.Join(',', Enumerable.Range(0, Entries).Select(Unit));
        string zone = $$"""{"id":"Z","demand":{"intercept":{{500 + model}},"slope":1} }""";
        return _scratch.Write($"m{model}.json", $$"""{"kind":"market","zones":[{{zone}}],"units":[{{units}}]}""");
    }

    private string WriteNetwork(int model)
    {
        const string Head = "<NUMBER OF ZONES> 2\n<END OF METADATA>\n";
        string links = string.Concat(Enumerable.Repeat("1 2 100 1 10 0.15 4 0 0 1 ;\n", Entries));
        _scratch.Write($"m{model}_trips.tntp", $"{Head}Origin 1\n2 : {5000 + model};\n");
        return _scratch.Write($"m{model}_net.tntp", Head + links);
    }

    /// <summary>The solution that one process reaches by itself, from the same updates.</summary>
    private JsonNode Replay(string file, List<string> updates)
    {
        string sent = _scratch.Write("sent.jsonl", string.Join('\n', updates));
        Virealtime.Run("replay", file, "--updates", sent, "--tolerance", "1e-10", "--out", _scratch["alone.json"]).Succeeds();
        return JsonNode.Parse(File.ReadAllText(_scratch["alone.json"]));
    }

    // One writer for each model sends each update until it is acknowledged, so the nth must get the sequence n.
    private async Task WriteAsync(Nodes nodes, NatsServer server, int model)
    {
        var random = new Random(model);
        for (int number = 1; !_isDone; number++)
        {
            string update = Update(model, number);
            if (model % ModelsForOneByNats == 0)
            {
                await server.PublishUntilStoredAsync($"m{model}", update);
            }
            else
            {
                JsonNode answer = null;
                await Eventually.True(async () =>
                {
                    bool waits = random.Next(2) == 0;
                    answer = await TryAsync(nodes, random, $"m{model}/updates?wait={waits}", update, WritersPatience);
                    return answer is not null;
                });
                Assert.Equal(number, (int)answer["sequence"]);
            }

            _sent[model].Add(update);
            await Task.Delay(random.Next(100));
        }
    }

    // No answer may be older than one that any reader had before the question was put. A reader does not wait for its answers,
    // so that questions pile up in a frozen node's socket, and are answered when it wakes.
    private async Task ReadAsync(Nodes nodes, int reader)
    {
        var random = new Random(-reader);
        async Task ReadOnceAsync(string model)
        {
            long least = _highest.GetValueOrDefault(model);
            if (await TryAsync(nodes, random, model, null, Eventually.Patience) is not { } summary)
                return;
            Assert.InRange((long)summary["sequence"], least, long.MaxValue);
            Interlocked.Increment(ref _answeredReads);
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
            using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, $"v1/models/{route}");
            request.Content = body is null ? null : new StringContent(body);
            using HttpResponseMessage response = await http.SendAsync(request, wait.Token);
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
