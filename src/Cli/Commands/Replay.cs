using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Models;
using ViRealtime.Cli.Output;

namespace ViRealtime.Cli.Commands;

/// <summary>Plays the updates of a file, and prints a summary for each.</summary>
/// <remarks>
/// Its clock stands still but for the times that updates state. Overlays start and end by that clock, each time with a sequence
/// and a summary of their own, as they would in the service.
/// </remarks>
internal sealed class Replay(OfflineRun run, TextFile file, bool asJson)
{
    private readonly RunningTable _table = new();
    private readonly HashSet<string> _warned = [];
    private DateTimeOffset _now = run.StartTime;

    private Model Model => run.Engine.Model;

    public void Play()
    {
        List<UpdateText> updates = UpdateFile.Split(file, Model, warning => Terminal.Warn(Model, warning));
        SolveAndPrint(update: null);
        foreach (UpdateText text in updates)
        {
            if (run.IsInterrupted)
            {
                run.Outcome = Math.Max(run.Outcome, ExitCode.NotConverged);
                return;
            }

            // In a strict run a warning throws, which must end the run and not count as a rejected update.
            IEnumerable<string> warnings = TryPlay(text) is { } update ? WarningsOf(update) : [];
            Terminal.Warn(Model, [.. warnings.Where(_warned.Add).Select(warning => $"{file.Place(text.Line)}: {warning}")]);
        }
    }

    /// <returns>The update, or null if it was rejected.</returns>
    private Update? TryPlay(UpdateText text)
    {
        try
        {
            if (text.Fault is { } fault)
                throw new InputException(fault);
            Update update = run.Engine.Live.Read(text.Json);
            _now = StatedTimeOf(update) ?? _now;
            update.Time = _now;
            while (run.NextTransition is { } due && due <= _now)
                SolveAndPrint(Model.Changes.CreateTransition(due));
            SolveAndPrint(update);
            return update;
        }
        catch (InputException e)
        {
            string error = $"{file.Place(text.Line)}: {e.Message}";
            if (asJson)
                Terminal.PrintJson([new("status", "rejected"), new("error", error)]);
            Console.Error.WriteLine($"rejected: {error}");
            run.Outcome = ExitCode.BadInput;
            return null;
        }
    }

    private static DateTimeOffset? StatedTimeOf(Update update) =>
        update.StatedTime is { } text && Times.TryReadWithOffset(text, out DateTimeOffset time) ? time : null;

    private IEnumerable<string> WarningsOf(Update update)
    {
        foreach (string field in update.UnreadFields)
            yield return Update.DescribeUnread(field);
        if (update.DescribeLateness() is { } lateness)
            yield return $"{lateness}; give updates a 'time', or use --at";
        if (update.StatedTime is { Length: > 0 } && StatedTimeOf(update) is null && run.NextTransition is not null)
            yield return $"a 'time' starts and ends overlays only if it has a date and an offset, such as {Times.Example}";
    }

    private void SolveAndPrint(Update? update)
    {
        Solution solution = run.Solve(update);
        if (asJson)
            Terminal.PrintLine(solution.SummaryJson);
        else
            _table.Print(Terminal.Readable(solution));
    }
}
