using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Cli.Output;
using ViRealtime.Hosting;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime inspect</c>.</summary>
internal static class InspectCommand
{
    public static Command Create()
    {
        Command command = new Command("inspect", "Validate a model, and report its size, warnings, memory and methods") { CommonOptions.ModelPath }
            .With([CommonOptions.Json, .. CommonOptions.ForModel, .. WorkZoneOptions.All]);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        var model = Model.Load(parsed.GetRequiredValue(CommonOptions.ModelPath), parsed.ModelOptions() with { AllowMissingDemand = true });

        // A solve of no iterations takes the memory that the model needs, and finds what cannot be served.
        using LiveModel live = model.Start(threads: new SolverSettings().ThreadCount);
        List<string> warnings = [.. model.Warnings, .. model.Examine()];
        Array.ForEach(parsed.WorkZoneUpdates(model, warnings), update => live.Apply(live.Read(update)));
        SolveResult start = live.Solver.Solve(new SolveOptions { MaxIterations = 0 });
        if (live.Capture(new Summary(0, start, default, 0)).Warning is { } unserved)
            warnings.Add(unserved);
        Fact[] facts = [new("model", model.Name), new("kind", model.Kind), .. model.Describe(), new("memoryBytes", live.Solver.PooledBytes)];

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
            Terminal.PrintList([.. facts, new("methods", string.Join(", ", model.Methods)), .. assumed, new("warnings", warnings.Count)]);
        }

        Terminal.Warn(model, warnings);
        return ExitCode.Converged;
    }
}
