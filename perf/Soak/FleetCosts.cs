using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;

namespace ViRealtime.Perf.Soak;

/// <summary>What a fleet costs: three nodes and one nats-server on this machine, with copies of the sample market.</summary>
internal sealed class FleetCosts(Process server, RunningService[] nodes, int models)
{
    private const int Writers = 24;

    private static readonly TimeSpan Phase = TimeSpan.FromSeconds(15);

    public static Command Command()
    {
        var program = new Option<string>("--program") { Description = "The native virealtime", Required = true };
        var counts = new Option<int[]>("--models") { Description = "How many models; may be repeated", DefaultValueFactory = _ => [30, 1500] };
        var command = new Command("fleet", "Measure a fleet's memory, processor time and takeover; needs nats-server") { program, counts };
        command.SetAction(async (parsed, _) =>
        {
            Measure.Header("Models", "Shared out in", "Memory: nodes, server", "Idle cores: nodes, server", "Updates a second", "Time for each: nodes, server", "Takeover");
            foreach (int models in parsed.GetRequiredValue(counts))
                await RunAsync(parsed.GetRequiredValue(program), models);
        });
        return command;
    }

    private static async Task RunAsync(string program, int models)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        string[] files = [.. Enumerable.Range(0, models).Select(model => Path.Combine(folder.FullName, $"m{model}.json"))];
        Array.ForEach(files, file => File.Copy("samples/market/isles.json", file));
        using Process server = Process.Start(new ProcessStartInfo("nats-server", ["-js", "-a", "127.0.0.1", "-p", "-1", "-sd", folder.FullName]) { RedirectStandardError = true })!;
        RunningService[] nodes = [];
        try
        {
            string[] line;
            while ((line = server.StandardError.ReadLine()!.Split("client connections on ")).Length < 2)
                continue;
            _ = server.StandardError.BaseStream.CopyToAsync(Stream.Null);
            nodes = await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => RunningService.StartAsync(program, [.. files, "--nats", $"nats://{line[1]}"])));
            await new FleetCosts(server, nodes, models).MeasureAsync();
        }
        finally
        {
            Array.ForEach(nodes, node => node.Dispose());
            server.Kill();
            await server.WaitForExitAsync();
            folder.Delete(recursive: true);
        }
    }

    private async Task MeasureAsync()
    {
        var clock = Stopwatch.StartNew();
        string[] lost = await SettleAsync();
        double settled = clock.Elapsed.TotalSeconds;
        (double Nodes, double Server) idle = await BusySecondsAsync(() => Task.Delay(Phase));
        (double Nodes, double Server) memory = Sum(process => process.WorkingSet64 / 1e6);
        int updates = 0;
        (double Nodes, double Server) loaded = await BusySecondsAsync(async () => updates = (await Task.WhenAll(Enumerable.Range(0, Writers).Select(WriteAsync))).Sum());

        clock.Restart();
        nodes[0].Process.Kill();
        foreach (string model in lost)
            await nodes[1].Http.GetStringAsync($"v1/models/{model}");
        Measure.Row(
            models,
            $"{settled:F1} s",
            $"{memory.Nodes:F0} MB, {memory.Server:F0} MB",
            $"{idle.Nodes / Phase.TotalSeconds:F3}, {idle.Server / Phase.TotalSeconds:F3}",
            $"{updates / Phase.TotalSeconds:F0}",
            $"{1e6 * loaded.Nodes / updates:F0} µs, {1e6 * loaded.Server / updates:F0} µs",
            $"{clock.Elapsed.TotalSeconds:F1} s for {lost.Length}");
    }

    // Waits for equal shares, and returns the first node's.
    private async Task<string[]> SettleAsync()
    {
        for (; ; await Task.Delay(250))
        {
            ILookup<string, string> shares = JsonNode.Parse(await nodes[0].Http.GetStringAsync("v1/models"))!.AsArray()
                .Where(model => (bool)model!["ready"]!).ToLookup(model => $"{model!["nodeUrl"]}/", model => $"{model!["name"]}");
            if (shares.Sum(share => share.Count()) == models && nodes.All(node => shares[$"{node.Http.BaseAddress}"].Count() >= models / nodes.Length))
                return [.. shares[$"{nodes[0].Http.BaseAddress}"]];
        }
    }

    // Each update goes to any node, for any model, and waits for its solution.
    private async Task<int> WriteAsync(int seed)
    {
        string[] changes = [.. File.ReadLines("samples/market/evening.jsonl").Select(line => JsonNode.Parse(line)!["set"]!.ToJsonString())];
        (var random, var clock, int count) = (new Random(seed), Stopwatch.StartNew(), 0);
        for (; clock.Elapsed < Phase; count++)
        {
            using var update = new StringContent($$"""{"id":"{{seed}}-{{count}}","set":{{changes[count % changes.Length]}}}""");
            using HttpResponseMessage answer = await nodes[random.Next(nodes.Length)].Http.PostAsync($"v1/models/m{random.Next(models)}/updates?wait=true", update);
            answer.EnsureSuccessStatusCode();
        }

        return count;
    }

    private async Task<(double Nodes, double Server)> BusySecondsAsync(Func<Task> work)
    {
        (double Nodes, double Server) before = Sum(process => process.TotalProcessorTime.TotalSeconds);
        await work();
        (double Nodes, double Server) after = Sum(process => process.TotalProcessorTime.TotalSeconds);
        return (after.Nodes - before.Nodes, after.Server - before.Server);
    }

    private (double Nodes, double Server) Sum(Func<Process, double> read) => (nodes.Sum(node => read(Process.GetProcessById(node.Process.Id))), read(Process.GetProcessById(server.Id)));
}
