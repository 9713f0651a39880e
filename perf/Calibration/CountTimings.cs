using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Perf.Calibration;

/// <summary>Measures how well, and how fast, networks are fitted to counts.</summary>
internal static class CountTimings
{
    private const int Seeds = 5;
    private const int Repeats = 5;
    private const int Rounds = 41;
    private const double BrokenShare = 0.05;
    private const double TimeError = 0.25;

    public static Command Command()
    {
        var program = new Option<string>("--program") { Description = "The native virealtime", Required = true };
        var command = new Command("counts", "Fit real counts, and twins with a hidden truth") { program };
        command.SetAction(parsed =>
        {
            Measure.Header("Real counts", "Before", "Fitted", "Held out", "One fit, whole process", "calibrate");
            RealCounts(parsed.GetRequiredValue(program), "roanoke");
            RealCounts(parsed.GetRequiredValue(program), "fresno");
            Measure.Header("Twin", "Wrong demand: before", "after", "Wrong times too: before", "after", "A new round");
            Array.ForEach(["ChicagoSketch", "Winnipeg", "Barcelona", "Anaheim"], Twins);
        });
        return command;
    }

    private static void RealCounts(string program, string name)
    {
        string[] input = [Measure.Data($"counts/{name}"), "--counts", Measure.Data($"counts/{name}/counts.csv"), "--json"];
        double seconds = Enumerable.Range(0, Repeats).Select(_ => Measure.Process(program, ["solve", .. input]).Seconds).Median();
        ProcessRun run = Measure.Process(program, ["calibrate", .. input]);
        string Rmse(string fit) => $"{(double)JsonNode.Parse(run.Output)![fit]!["rmse"]!:F3}";

        Measure.Row(name, Rmse("before"), Rmse("fitted"), Rmse("heldOut"), $"{seconds:F2} s", $"{run.Seconds:F1} s");
    }

    private static void Twins(string name)
    {
        RoadNetwork network = ((TrafficModel)Model.Load(Measure.Data($"tntp/{name}_net.tntp"))).Network;
        double[] unfitted = Twin.Solve(network.Problem);
        var cells = new List<object> { name };
        foreach (double timeError in (double[])[0, TimeError])
        {
            Twin[] twins =
                [.. Enumerable.Range(1, Seeds).Select(seed => new Twin(network.Problem, seed, BrokenShare, timeError))];
            cells.Add($"{twins.Average(twin => twin.ErrorOf(unfitted)):F3}");
            cells.Add($"{twins.Average(twin => FittedError(network, twin)):F3}");
        }

        Measure.Row([.. cells, $"{RoundMilliseconds(network).Median():F1} ms"]);
    }

    private static double FittedError(RoadNetwork network, Twin twin)
    {
        using TrafficSolver solver = network.CreateSolver(Environment.ProcessorCount);
        Fit(solver, twin.Count());
        return twin.ErrorOf(Twin.FlowsOf(solver, twin.Model));
    }

    private static IEnumerable<double> RoundMilliseconds(RoadNetwork network)
    {
        var twin = new Twin(network.Problem, seed: 1, BrokenShare);
        using TrafficSolver solver = network.CreateSolver(Environment.ProcessorCount);
        Fit(solver, twin.Count());
        for (int round = 0; round < Rounds; round++)
        {
            TrafficChange[] counts = twin.Count();
            long start = Stopwatch.GetTimestamp();
            Fit(solver, counts);
            yield return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        }
    }

    private static void Fit(TrafficSolver solver, TrafficChange[] counts)
    {
        if (!solver.TryUpdate(counts, out Refusal refusal))
            throw new InvalidOperationException($"The counts were refused: {refusal.Reason}.");
        solver.Solve().MustConverge();
    }
}
