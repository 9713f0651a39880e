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
            .With([CommonOptions.Json, .. CommonOptions.ForModel]);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        var model = Model.Load(parsed.GetRequiredValue(CommonOptions.ModelPath), parsed.ModelOptions() with { AllowMissingDemand = true });

        // A solve of no iterations takes the memory that the model needs, and finds what cannot be served.
        using LiveModel live = model.Start(threads: new SolverSettings().ThreadCount);
        SolveResult start = live.Solver.Solve(new SolveOptions { MaxIterations = 0 });
        string[] warnings = [.. model.Warnings.Append(live.Capture(new Summary(0, start, default, 0)).Warning).OfType<string>()];
        Fact[] facts = [new("model", model.Name), new("kind", model.Kind), .. model.Describe(), new("memoryBytes", live.Solver.PooledBytes)];

        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.PrintLine(JsonOutput.Object(json =>
            {
                json.WriteFacts(facts);
                json.WriteList("methods", model.Methods.Select(method => (Cell)method));
                json.WriteList("warnings", warnings.Select(warning => (Cell)warning));
            }));
        }
        else
        {
            Terminal.PrintList([.. facts, new("methods", string.Join(", ", model.Methods)), new("warnings", warnings.Length)]);
        }

        Array.ForEach(warnings, Terminal.Warn);
        return ExitCode.Converged;
    }
}
