using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace ViRealtime.Perf.Soak;

/// <summary>
/// Posts the NEM week to the native program over loopback HTTP, round and round at a fixed rate, with readers attached.
/// Latencies count from the moment at which an update was due, so a stall cannot hide.
/// </summary>
internal sealed class SoakTest(HttpClient http, int rate, int seconds)
{
    private const string Route = "v1/models/nem";
    private const int Senders = 256;

    private readonly long[] _dueOfSequence = new long[(rate * seconds) + 1];
    private readonly long[] _seenAt = new long[(rate * seconds) + 1];
    private readonly double[] _acknowledged = new double[rate * seconds];
    private int _refused;

    public static Command Command()
    {
        var program = new Option<string>("--program") { Description = "The native virealtime", Required = true };
        var rate = new Option<int>("--rate") { Description = "Updates in a second", DefaultValueFactory = _ => 5000 };
        var seconds = new Option<int>("--seconds") { DefaultValueFactory = _ => 600 };
        var noState = new Option<bool>("--no-state") { Description = "Keep the updates in memory only" };
        var command = new Command("soak", "Hold the service under load") { program, rate, seconds, noState };
        command.SetAction(async (parsed, _) =>
        {
            DirectoryInfo state = Directory.CreateTempSubdirectory();
            try
            {
                string[] arguments = [Measure.Data("market/nem.json"), .. parsed.GetValue(noState) ? [] : new[] { "--state", state.FullName }];
                using RunningService service = await RunningService.StartAsync(parsed.GetRequiredValue(program), arguments);
                return await new SoakTest(service.Http, parsed.GetValue(rate), parsed.GetValue(seconds)).RunAsync(service.Process, state);
            }
            finally
            {
                state.Delete(recursive: true);
            }
        });
        return command;
    }

    private static void Report(string name, IEnumerable<double> milliseconds)
    {
        double[] all = [.. milliseconds];
        Measure.Row(name, $"{all.Median():F2} ms", $"{all.Quantile(0.99):F2} ms", $"{all.Max():F1} ms");
    }

    private async Task<int> RunAsync(Process service, DirectoryInfo state)
    {
        await http.GetStringAsync(Route);
        using var done = new CancellationTokenSource();
        var resident = new List<double>();
        Task[] readers =
        [
            ListenAsync(done.Token),
            RepeatAsync(TimeSpan.FromMilliseconds(100), () => http.GetStringAsync($"{Route}/solution"), done.Token),
            RepeatAsync(TimeSpan.FromSeconds(1), () => Task.Run(() => resident.Add(Process.GetProcessById(service.Id).WorkingSet64 / 1e6)), done.Token),
        ];
        long start = Stopwatch.GetTimestamp();
        await SendAllAsync(start);
        double elapsed = Stopwatch.GetElapsedTime(start).TotalSeconds;
        await readers[0].WaitAsync(TimeSpan.FromSeconds(5)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await done.CancelAsync();
        await Task.WhenAll(readers).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        string[] metrics = (await http.GetStringAsync("metrics")).Split('\n');
        IEnumerable<(string Line, double Value)> Series(string name) =>
            metrics.Where(line => line.StartsWith(name, StringComparison.Ordinal)).Select(line => (line, double.Parse(line.Split("} ")[1].Split(' ')[0], CultureInfo.InvariantCulture)));
        (string Line, double Value)[] buckets = [.. Series("virealtime_update_latency_seconds_bucket")];
        string Bound(double share) => $"under {buckets.First(bucket => bucket.Value >= share * buckets[^1].Value).Line.Split("le=\"")[1].Split('"')[0]} s";
        double allocated = Series("virealtime_solve_allocated_bytes_total").Sum(sample => sample.Value);

        Measure.Header("Latency", "p50", "p99", "Worst");
        Report("Due to acknowledged", _acknowledged);
        Report("Due to seen by a subscriber", _seenAt.Zip(_dueOfSequence).Where(times => times.Second > 0).Select(times => Stopwatch.GetElapsedTime(times.Second, times.First).TotalMilliseconds));
        Measure.Row("Received to published, by the service's histogram", Bound(0.5), Bound(0.99), Bound(1));
        Console.WriteLine($"\n{(_acknowledged.Length - _refused) / elapsed:F0} updates a second for {elapsed:F0} s; {_refused} refused; {allocated} bytes allocated in solves.");
        Console.WriteLine($"Resident MB, the most in each tenth of the run: {string.Join(", ", resident.Chunk(Math.Max(1, resident.Count / 10)).Select(part => $"{part.Max():F0}"))}.");
        Console.WriteLine($"State on disk: {state.GetFiles().Sum(file => file.Length) / 1e6:F1} MB.");
        return _refused == 0 && _seenAt[^1] > 0 ? 0 : 1;
    }

    private static async Task RepeatAsync(TimeSpan interval, Func<Task> work, CancellationToken done)
    {
        using var timer = new PeriodicTimer(interval);
        while (await timer.WaitForNextTickAsync(done))
            await work();
    }

    // One thread releases the updates on time, to senders that each keep a connection.
    private async Task SendAllAsync(long start)
    {
        string[] week = [.. File.ReadLines(Measure.Data("market/nem-week.jsonl")).Select(line => JsonNode.Parse(line)!["set"]!.ToJsonString())];
        long Due(int update) => start + (long)((double)update * Stopwatch.Frequency / rate);
        using var senders = new SemaphoreSlim(Senders);
        await Task.Factory.StartNew(
            () =>
            {
                for (int update = 0; update < _acknowledged.Length; update++)
                {
                    while (Stopwatch.GetTimestamp() < Due(update))
                        Thread.Sleep(1);
                    senders.Wait();
                    _ = SendAsync(update, Due(update), week[update % week.Length]).ContinueWith(_ => senders.Release(), TaskContinuationOptions.ExecuteSynchronously);
                }
            },
            TaskCreationOptions.LongRunning);
        for (int i = 0; i < Senders; i++)
            await senders.WaitAsync();
    }

    private async Task SendAsync(int update, long due, string changes)
    {
        using HttpResponseMessage response = await http.PostAsync($"{Route}/updates", new ByteArrayContent(Encoding.UTF8.GetBytes($$"""{"id":{{update}},"set":{{changes}}}""")));
        _acknowledged[update] = Stopwatch.GetElapsedTime(due).TotalMilliseconds;
        if (response.StatusCode == HttpStatusCode.Accepted)
            _dueOfSequence[(int)JsonNode.Parse(await response.Content.ReadAsByteArrayAsync())!["sequence"]!] = due;
        else
            Interlocked.Increment(ref _refused);
    }

    private async Task ListenAsync(CancellationToken done)
    {
        using var events = new StreamReader(await http.GetStreamAsync($"{Route}/events", done));
        for (int seen = 0; seen < _seenAt.Length - 1 && await events.ReadLineAsync(done) is { } line;)
        {
            for (int sequence = line.StartsWith("data:", StringComparison.Ordinal) ? (int)JsonNode.Parse(line[5..])!["sequence"]! : 0; seen < sequence;)
                _seenAt[++seen] = Stopwatch.GetTimestamp();
        }
    }
}
