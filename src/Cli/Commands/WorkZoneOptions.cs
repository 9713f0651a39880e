using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds.WorkZones;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Wzdx;

namespace ViRealtime.Cli.Commands;

/// <summary>The options by which a command that runs once applies the work zones of one moment.</summary>
internal static class WorkZoneOptions
{
    private static readonly Option<string> File =
        CommonOptions.Text("--work-zones", "FILE", "Apply the active events of a WZDx feed");

    private static readonly Option<string> At =
        CommonOptions.Text("--at", "TIME", "The time for work zones, and at which a replay starts [default: now]");

    public static Option[] All => [File, At];

    public static bool HasWorkZones(this ParseResult parsed) => parsed.GetValue(File) is not null;

    /// <summary>The moment that the run is for.</summary>
    /// <exception cref="InputException">It is no time, or nothing in the run depends on it.</exception>
    public static DateTimeOffset StartTime(this ParseResult parsed, bool hasUpdates)
    {
        DateTimeOffset time = TimeProvider.System.GetUtcNow();
        if (parsed.GetValue(At) is { } text && !Times.TryRead(text, out time))
            throw new InputException($"--at needs a time such as 2026-05-01T07:00:00Z, not {InputException.Quote(text)}");
        if (parsed.GetValue(At) is not null && !parsed.HasWorkZones() && !hasUpdates)
            throw new InputException("--at needs --work-zones");
        return time;
    }

    /// <summary>The updates that put the work zones of a moment in force. What cannot be used is added to the warnings.</summary>
    public static string[] WorkZoneUpdates(this ParseResult parsed, Model model, DateTimeOffset time, List<string> warnings)
    {
        if (parsed.GetValue(File) is not { } path)
            return [];

        var plan = new WorkZonePlan(model);
        var report = new ReadingReport();
        List<string> complaints = plan.Load(TextFile.Read(path), report);
        warnings.AddRange([.. ReadingReport.Abridge(complaints), .. report.Warnings]);
        string[] updates = plan.OverlaysAt(time);
        if (updates is [])
            Console.Error.WriteLine($"note: {path}: no work zone restricts a link at {time:u}");
        return updates;
    }
}
