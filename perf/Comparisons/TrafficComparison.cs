using System.CommandLine;
using System.Text.Json.Nodes;

namespace ViRealtime.Perf.Comparisons;

/// <summary>Times the native program as a whole process, and tap-b beside it if its path is given.</summary>
internal static class TrafficComparison
{
    private const int Repeats = 5;

    private static readonly Case[] Cases =
    [
        new("ChicagoSketch", "1e-8", "0.02", "0.04"),
        new("berlin-center", "1e-8", "0", "0"),
        new("Austin", "1e-6", "0", "0"),
    ];

    public static Command Command()
    {
        var program = new Option<string>("--program") { Description = "The native virealtime", Required = true };
        var peer = new Option<string>("--tap-b") { Description = "tap-b's program" };
        var command = new Command("traffic", "Time cold solves and update streams") { program, peer };
        command.SetAction(parsed =>
        {
            Cold(parsed.GetRequiredValue(program), parsed.GetValue(peer));
            Warm(parsed.GetRequiredValue(program));
        });
        return command;
    }

    private static void Cold(string program, string? peer)
    {
        Measure.Header("Network", "Gap", "ViRealtime", "tap-b", "Ratio");
        foreach (Case work in Cases)
        {
            ProcessRun[] ours = [.. Enumerable.Range(0, Repeats).Select(_ => Measure.Process(program, ["solve", .. work.Arguments, "--gap", work.Gap]))];
            double seconds = ours.Select(run => run.Seconds).Median();
            ProcessRun? theirs = peer is null ? null : new[] { TapB(peer, work, 1), TapB(peer, work, 2) }.MinBy(run => run.Seconds);
            Measure.Row(
                work.Name,
                work.Gap,
                $"{seconds:F3} s, {ours.Max(run => run.Megabytes):F0} MB",
                theirs is null ? "" : $"{theirs.Seconds:F1} s, {theirs.Megabytes:F0} MB",
                theirs is null ? "" : $"{theirs.Seconds / seconds:F0}×");
        }
    }

    private static void Warm(string program)
    {
        Measure.Header("Stream", "Cold solve", "Median warm", "Worst warm", "Cold / median");
        foreach (Case work in Cases)
        {
            string[] arguments = ["replay", .. work.Arguments, "--json", "--updates", Measure.Data($"updates/{work.Name}.jsonl")];
            double[][] runs =
            [
                .. Enumerable.Range(0, 3).Select(_ => Measure.Process(program, arguments).Output.TrimEnd().Split('\n')
                    .Select(line => (double)JsonNode.Parse(line)!["solveMilliseconds"]!).ToArray()),
            ];
            double[] times = [.. runs[0].Select((_, step) => runs.Select(run => run[step]).Median())];
            double median = times[1..].Median();
            Measure.Row(work.Name, $"{times[0]:F0} ms", $"{median:F1} ms", $"{times[1..].Max():F1} ms", $"{times[0] / median:F1}");
        }
    }

    private static ProcessRun TapB(string peer, Case work, int threads)
    {
        string folder = Directory.CreateTempSubdirectory().FullName;
        string weights = $"<TOLL FACTOR> {work.TollFactor}\n<DISTANCE FACTOR> {work.DistanceFactor}\n<END OF METADATA>";
        File.WriteAllText(Path.Combine(folder, "net.txt"), File.ReadAllText(work.File("net")).Replace("<END OF METADATA>", weights));
        File.Copy(work.File("trips"), Path.Combine(folder, "trips.txt"));
        File.WriteAllLines(Path.Combine(folder, "run.txt"),
            ["<NETWORK FILE> net.txt", "<TRIPS FILE> trips.txt", "<FILE PATH> ./", $"<CONVERGENCE GAP> {work.Gap}", $"<NUMBER OF THREADS> {threads}"]);
        ProcessRun run = Measure.Process(peer, ["run.txt"], folder);
        Console.Error.WriteLine($"tap-b, {work.Name}, {threads} threads, {run.Seconds:F1} s: {run.Output.Split('\n').Last(line => line.Contains("gap"))}");
        Directory.Delete(folder, recursive: true);
        return run;
    }

    private sealed record Case(string Name, string Gap, string TollFactor, string DistanceFactor)
    {
        public string[] Arguments => [File("net"), "--threads", "2", "--toll-factor", TollFactor, "--distance-factor", DistanceFactor];

        public string File(string part) => Measure.Data($"tntp/{Name}_{part}.tntp");
    }
}
