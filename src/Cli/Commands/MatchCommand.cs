using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Adapters.Models.Traffic.Matching;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime match</c>.</summary>
internal static class MatchCommand
{
    public static Command Create()
    {
        var command = new Command("match", "Show as CSV the links of a feed's events or detectors, and what they do there")
        {
            CommonOptions.ModelPath,
        };
        command.With([.. FeedOptions.All, .. ModelFlags.All]);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult parsed)
    {
        if (!parsed.HasFeeds())
            throw new InputException("match needs --road-events or --measurements");
        ModelOptions options = parsed.ModelOptions() with { NeedsDemand = false };
        var model = Model.Load(parsed.GetRequiredValue(CommonOptions.ModelPath), options);
        List<string> warnings = [.. model.Warnings];
        MatchRow[] rows = parsed.FeedMatches(model, parsed.StartTime(hasUpdates: false), warnings);

        // The rows come first, since they say what a strict run is refused for.
        Terminal.Print(CsvOutput.Write(MatchRow.ToTable(rows, ((TrafficModel)model).Network)));
        Terminal.Warn(model, warnings);
        return ExitCode.Converged;
    }
}
