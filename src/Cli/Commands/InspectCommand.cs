using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Cli.Output;
using ViRealtime.Hosting;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime inspect</c>.</summary>
internal static class InspectCommand
{
    public static Command Create()
    {
        var command = new Command("inspect", "Validate a model, and report its size, warnings, memory and methods")
        {
            CommonOptions.ModelPath,
        };
        command.With([CommonOptions.Json, .. ModelFlags.All, .. FeedOptions.All]);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        ModelOptions options = parsed.ModelOptions() with { AllowMissingDemand = true };
        var model = Model.Load(parsed.GetRequiredValue(CommonOptions.ModelPath), options);

        // A solve of no iterations takes the memory that the model needs, and finds what cannot be served.
        using LiveModel live = model.Start(threads: new SolverSettings().ThreadCount);
        List<string> warnings = [.. model.Warnings, .. model.Examine()];
        string[] feedUpdates = parsed.FeedUpdates(model, parsed.StartTime(hasUpdates: false), warnings);
        Layers inForce = live.Recover([]);
        foreach (string update in feedUpdates)
            live.Apply(inForce.Apply(live.Read(update)));
        SolveResult start = live.Solver.Solve(new SolveOptions { MaxIterations = 0 });
        if (live.Capture(new Summary(0, start, default, 0)).Warning is { } unserved)
            warnings.Add(unserved);
        Fact[] facts =
        [
            new("model", model.Name),
            new("kind", model.Kind),
            .. model.Describe(),
            new("memoryBytes", live.Solver.PooledBytes),
        ];

        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.PrintLine(JsonOutput.Object(json =>
            {
                json.WriteFacts(facts);
                json.WriteList("methods", model.Methods.Select(method => (Cell)method));
                json.WriteList("assumptions", model.Assumptions.Select(assumption => (Cell)assumption));
                json.WriteList("warnings", warnings.Select(warning => (Cell)warning));
            }));
        }
        else
        {
            IEnumerable<Fact> assumed = model.Assumptions.Select(assumption => new Fact("assumed", assumption));
            var methods = new Fact("methods", string.Join(", ", model.Methods));
            Terminal.PrintList([.. facts, methods, .. assumed, new("warnings", warnings.Count)]);
        }

        Terminal.Warn(model, warnings);
        return ExitCode.Converged;
    }
}
