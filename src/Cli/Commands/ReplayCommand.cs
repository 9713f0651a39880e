using System.CommandLine;
using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime replay</c>.</summary>
internal static class ReplayCommand
{
    private static readonly Option<string> Updates = CommonOptions.Text("--updates", "FILE", "The updates, as JSON lines or CSV");

    private static readonly Option<string> History =
        CommonOptions.Text("--history", "FILE", "Write a CSV row for each solve, with a market's prices");

    public static Command Create()
    {
        Updates.Required = true;
        var command = new Command("replay", "Solve a model, and again after each update of a file") { CommonOptions.ModelPath };
        command.With([Updates, History, CommonOptions.Json, CommonOptions.Out, .. CommonOptions.ForOfflineRun]);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        var file = TextFile.Read(parsed.GetRequiredValue(Updates));
        bool asJson = parsed.GetValue(CommonOptions.Json);
        OutputFile? historyFile = parsed.GetValue(History) is { } path ? new OutputFile(path) : null;
        using var run = new OfflineRun(parsed, hasUpdates: true);
        new Replay(run, file, asJson).Play();
        historyFile?.Write(CsvOutput.Write(run.History.ToTable()));
        return run.Finish();
    }
}
