using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime replay</c>.</summary>
internal static class ReplayCommand
{
    private static readonly Option<string> Updates = CommonOptions.Text("--updates", "FILE", "The updates, one JSON object on each line");
    private static readonly Option<string> History = CommonOptions.Text("--history", "FILE", "Write a CSV row for each solve, with a market's prices");

    public static Command Create()
    {
        Updates.Required = true;
        Command command = new Command("replay", "Solve a model, and again after each update of a file") { CommonOptions.ModelPath }
            .With([Updates, History, CommonOptions.Json, CommonOptions.Out, .. CommonOptions.ForSolver, .. CommonOptions.ForModel]);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        var file = TextFile.Read(parsed.GetRequiredValue(Updates));
        bool asJson = parsed.GetValue(CommonOptions.Json);
        OutputFile? historyFile = parsed.GetValue(History) is { } path ? new OutputFile(path) : null;
        using var run = new OfflineRun(parsed);
        var table = new RunningTable();
        var history = new List<Fact[]>();
        void Report(Solution solution, string? id)
        {
            if (asJson)
                Terminal.PrintJson(solution.Facts);
            else
                table.Print(Terminal.Readable(solution));
            if (historyFile is not null)
                history.Add([new("sequence", solution.Summary.Sequence), new("id", id), new("status", solution.Summary.Status), .. solution.Measures, .. solution.Headlines]);
        }

        Report(run.Await(0), null);
        foreach ((int line, string json) in UpdateFile.Split(file))
        {
            if (run.IsInterrupted)
            {
                run.Outcome = Math.Max(run.Outcome, ExitCode.NotConverged);
                break;
            }

            try
            {
                Update update = run.Engine.Live.Read(json.AsMemory());
                Report(run.Await(run.Engine.Submit(update)), update.Id);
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

        historyFile?.Write(CsvOutput.Write(new Table("history", history.Count, [.. history[0].Select((fact, i) => new Column(fact.Name, row => history[row][i].Value))])));
        return run.Finish();
    }
}
