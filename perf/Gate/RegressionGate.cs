using System.CommandLine;
using System.Diagnostics;
using System.Text.Json;

namespace ViRealtime.Perf.Gate;

/// <summary>
/// Runs each workload cold and then warm, and compares what it took with a committed baseline. Memory and counts of work are
/// the same in every run. Times are not, so they are judged only on demand, as multiples of a reference loop's.
/// </summary>
internal static class RegressionGate
{
    private const string BaselinePath = "perf/baseline.json";
    private const string Time = " time";
    private const int Updates = 20;
    private const int TimedRuns = 7;

    // Counts move a little with the rounding of another instruction set.
    private const double CountSlack = 1.05;
    private const double TimeSlack = 1.3;

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public static Command Command()
    {
        var timings = new Option<bool>("--timings") { Description = "Judge times too; the machine should be idle" };
        var accept = new Option<bool>("--accept") { Description = "Make this run the baseline" };
        var plant = new Option<bool>("--plant") { Description = "Solve more tightly than is asked, to show that the gate notices" };
        var command = new Command("gate", "Fail if a solver needs more memory, work or time than its baseline") { timings, accept, plant };
        command.SetAction(parsed =>
        {
            SolveOptions options = parsed.GetValue(plant) ? new() { Tolerance = 1e-10 } : default;
            Dictionary<string, double> baseline = ReadBaseline("."), figures = Run(name => Workload.Create(name), options, parsed.GetValue(timings) || parsed.GetValue(accept));
            if (parsed.GetValue(accept))
                File.WriteAllText(BaselinePath, JsonSerializer.Serialize(baseline = figures, Indented) + "\n");
            string[] worse = Regressions(figures, baseline);
            Measure.Header("Figure", "Now", "Baseline", "");
            foreach ((string name, double value) in figures)
                Measure.Row(name, value, baseline.GetValueOrDefault(name), worse.Contains(name) ? "WORSE" : "");
            return worse.Length == 0 ? 0 : 1;
        });
        return command;
    }

    public static Dictionary<string, double> ReadBaseline(string root) =>
        JsonSerializer.Deserialize<Dictionary<string, double>>(File.ReadAllText(Path.Combine(root, BaselinePath)))!;

    public static string[] Regressions(Dictionary<string, double> figures, Dictionary<string, double> baseline) =>
    [
        .. figures.Where(figure => figure.Value > baseline.GetValueOrDefault(figure.Key, -1) * (figure.Key.EndsWith(Time, StringComparison.Ordinal) ? TimeSlack : CountSlack))
            .Select(figure => figure.Key),
    ];

    public static Dictionary<string, double> Run(Func<string, Workload> create, SolveOptions options = default, bool timed = false, params string[] names)
    {
        var figures = new Dictionary<string, double>();
        foreach (string name in names is [] ? Workload.Names : names)
        {
            // The first run compiles the code, and that allocates.
            (Usage Cold, Usage Warm, long Pooled, double Reference)[] runs =
                [.. Enumerable.Range(0, timed ? 1 + TimedRuns : 2).Select(_ => RunOnce(create(name), options)).ToArray().Skip(1)];
            figures[$"{name}, pooled bytes"] = runs[0].Pooled;
            foreach ((string phase, Usage[] usage) in new[] { ("cold", runs.Select(run => run.Cold).ToArray()), ("warm", [.. runs.Select(run => run.Warm)]) })
            {
                figures[$"{name}, {phase} allocated bytes"] = usage[0].Allocated;
                figures[$"{name}, {phase} rounds"] = usage[0].Rounds;
                figures[$"{name}, {phase} steps"] = usage[0].Steps;
                if (timed)
                    figures[$"{name}, {phase}{Time}"] = Math.Round(usage.Min(one => one.Seconds) / runs.Min(run => run.Reference), 4);
            }
        }

        return figures;
    }

    private static (Usage Cold, Usage Warm, long Pooled, double Reference) RunOnce(Workload workload, SolveOptions options)
    {
        using ISolver solver = workload.Solver;
        Usage Solve(int first, int end)
        {
            (long rounds, long steps, long allocated, long start) = (0, 0, GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
            for (int step = first; step < end; step++)
            {
                if (step >= 0)
                    workload.Update(step);
                SolveResult result = solver.Solve(options);
                (long Rounds, long Steps) work = result.Converged ? workload.Work(result) : throw new InvalidOperationException($"A solve ended as {result}.");
                (rounds, steps) = (rounds + work.Rounds, steps + work.Steps);
            }

            return new Usage(GC.GetAllocatedBytesForCurrentThread() - allocated, rounds, steps, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return (Solve(-1, 0), Solve(0, Updates), solver.PooledBytes, ReferenceSeconds());
    }

    // Arithmetic on scattered reads from a table that fits the second-level cache, much as the solvers do.
    private static double ReferenceSeconds()
    {
        double[] table = [.. Enumerable.Range(0, 1 << 15).Select(i => 1.0 / (1 + i))];
        long start = Stopwatch.GetTimestamp();
        for (uint i = 0, at = 1; i < 1_000_000; i++, at = (at * 1664525) + 1013904223)
            table[at >> 17] = Math.Sqrt(table[at >> 17] + table[i & 0x7FFF]);
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private readonly record struct Usage(long Allocated, long Rounds, long Steps, double Seconds);
}
