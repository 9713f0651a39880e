using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime replay</c>.</summary>
internal static class ReplayCommand
{
    private static readonly Option<string> Updates = CommonOptions.Text("--updates", "FILE", "The updates, as JSON lines or CSV");
    private static readonly Option<string> History = CommonOptions.Text("--history", "FILE", "Write a CSV row for each solve, with a market's prices");

    public static Command Create()
    {
        Updates.Required = true;
        Command command = new Command("replay", "Solve a model, and again after each update of a file") { CommonOptions.ModelPath }
            .With([Updates, History, CommonOptions.Json, CommonOptions.Out, .. CommonOptions.ForSolver, .. CommonOptions.ForModel, .. WorkZoneOptions.All]);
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
        Model model = run.Engine.Model;
        List<UpdateText> updates = UpdateFile.Split(file, model, warning => Terminal.Warn(model, warning));
        var unreadFields = new HashSet<string>();
        Action<Solution> report = asJson ? solution => Terminal.PrintLine(solution.SummaryJson) : solution => table.Print(Terminal.Readable(solution));
        report(run.Solve());
        foreach ((int line, string json, string? fault) in updates)
        {
            if (run.IsInterrupted)
            {
                run.Outcome = Math.Max(run.Outcome, ExitCode.NotConverged);
                break;
            }

            string[] warnings = [];
            try
            {
                Update update = fault is null ? run.Engine.Live.Read(json) : throw new InputException(fault);
                report(run.Solve(update));
                warnings = [.. update.UnreadFields.Where(unreadFields.Add).Select(Update.DescribeUnread)];
            }
            catch (InputException e)
            {
                string error = $"{file.Place(line)}: {e.Message}";
                if (asJson)
                    Terminal.PrintJson([new("status", "rejected"), new("error", error)]);
                Console.Error.WriteLine($"rejected: {error}");
                run.Outcome = ExitCode.BadInput;
            }

            Terminal.Warn(model, [.. warnings.Select(warning => $"{file.Place(line)}: {warning}")]);
        }

        historyFile?.Write(CsvOutput.Write(run.History.ToTable()));
        return run.Finish();
    }
}
