using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime replay</c>.</summary>
internal static class ReplayCommand
{
    private static readonly Option<string> Updates = CommonOptions.Text("--updates", "FILE", "The updates, one JSON object on each line");

    public static Command Create()
    {
        Updates.Required = true;
        Command command = new Command("replay", "Solve a model, and again after each update of a file") { CommonOptions.ModelPath }
            .With([Updates, CommonOptions.Json, CommonOptions.Out, .. CommonOptions.ForSolver, .. CommonOptions.ForModel]);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        var file = TextFile.Read(parsed.GetRequiredValue(Updates));
        bool asJson = parsed.GetValue(CommonOptions.Json);
        using var run = new OfflineRun(parsed);
        var table = new RunningTable();
        Action<IEnumerable<Fact>> print = asJson ? Terminal.PrintJson : table.Print;
        print(run.Await(0).Facts);
        foreach ((int line, string json) in UpdateFile.Split(file))
        {
            if (run.IsInterrupted)
            {
                run.Outcome = Math.Max(run.Outcome, ExitCode.NotConverged);
                break;
            }

            try
            {
                print(run.Await(run.Engine.Submit(run.Engine.Live.Read(json.AsMemory()))).Facts);
            }
            catch (InputException e)
            {
                string error = $"{file.Place(line)}: {e.Message}";
                if (asJson)
                    Terminal.PrintJson([new("status", "rejected"), new("error", error)]);
                Console.Error.WriteLine($"rejected: {error}");
                run.Outcome = ExitCode.BadInput;
            }
        }

        return run.Finish();
    }
}
