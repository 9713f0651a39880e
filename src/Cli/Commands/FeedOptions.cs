using System.CommandLine;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Feeds.Measurements;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Traffic.Matching;
using ViRealtime.Hosting;

namespace ViRealtime.Cli.Commands;

/// <summary>The options for road events and measurements, which the service polls and other commands read once.</summary>
internal static class FeedOptions
{
    private static readonly Option<string> RoadEvents =
        CommonOptions.Text("--road-events", "SOURCE", "A file or URL of road events: WZDx, DATEX II, CIFS or Open511");

    private static readonly Option<string> WorkZones = CommonOptions.Text("--work-zones", "SOURCE", "The same as --road-events");

    private static readonly Option<string> Measurements =
        CommonOptions.Text("--measurements", "SOURCE", "A file or URL of detectors' flows and speeds: DATEX II or CSV");

    private static readonly Option<string> Sites =
        CommonOptions.Text("--sites", "SOURCE", "The site table of measurements in DATEX II");

    private static readonly Option<double?> MaxAge = CommonOptions.Number<double>(
        "--max-age-seconds", $"How long a measurement counts [default: {MeasurementPlan.DefaultMaxAgeSeconds}]");

    private static readonly Option<string> TimeZone =
        CommonOptions.Text("--time-zone", "NAME", "The zone of a feed's local times, such as Europe/Amsterdam");

    private static readonly Option<string> At =
        CommonOptions.Text("--at", "TIME", "The time for feeds, and at which a replay starts [default: now]");

    public static Option[] ForService => [RoadEvents, WorkZones, Measurements, Sites, MaxAge, TimeZone];

    public static Option[] All => [.. ForService, At];

    public static bool HasFeeds(this ParseResult parsed) =>
        EventSources(parsed) is not [] || parsed.GetValue(Measurements) is not null;

    /// <summary>The moment that the run is for.</summary>
    /// <exception cref="InputException">It is no time, or nothing in the run depends on it.</exception>
    public static DateTimeOffset StartTime(this ParseResult parsed, bool hasUpdates)
    {
        DateTimeOffset time = TimeProvider.System.GetUtcNow();
        if (parsed.GetValue(At) is { } text && !Times.TryRead(text, out time))
            throw new InputException($"--at needs a time such as 2026-05-01T07:00:00Z, not {InputException.Quote(text)}");
        if (parsed.GetValue(At) is not null && !parsed.HasFeeds() && !hasUpdates)
            throw new InputException("--at needs --road-events, --work-zones or --measurements");
        return time;
    }

    /// <summary>The updates that put the feeds' state at a moment in force. What is left out is added to the warnings.</summary>
    public static string[] FeedUpdates(this ParseResult parsed, Model model, DateTimeOffset time, List<string> warnings)
    {
        var updates = new List<string>();
        foreach ((string name, EventPlan plan) in ReadEvents(parsed, model, warnings))
        {
            string[] overlays = plan.OverlaysAt(time, firstNumber: updates.Count);
            if (overlays is [])
                Console.Error.WriteLine($"note: {name}: no event restricts a link at {time:u}");
            updates.AddRange(overlays);
        }

        if (ReadMeasurements(parsed, model, time, warnings) is { HasChanges: true } measurements)
            updates.Add(measurements.Overlay("measurements", now: null));
        return [.. updates];
    }

    /// <summary>What the feeds put where.</summary>
    public static MatchRow[] FeedMatches(this ParseResult parsed, Model model, DateTimeOffset time, List<string> warnings) =>
    [
        .. ReadEvents(parsed, model, warnings).SelectMany(feed => feed.Plan.Describe(time)),
        .. ReadMeasurements(parsed, model, time, warnings)?.Describe() ?? [],
    ];

    /// <summary>The same feeds, for the service to poll.</summary>
    public static IEnumerable<FeedSettings> PolledFeeds(this ParseResult parsed)
    {
        FeedSettings SettingsOf(string source, string format) => new()
        {
            Url = Sources.IsUrl(source) ? source : null,
            File = Sources.IsUrl(source) ? null : Absolute(source),
            Format = format,
            TimeZone = parsed.GetValue(TimeZone),
        };

        CheckCompanions(parsed);
        if (parsed.GetValue(WorkZones) is { } workZones)
            yield return SettingsOf(workZones, FeedFormats.Wzdx);
        if (parsed.GetValue(RoadEvents) is { } roadEvents)
            yield return SettingsOf(roadEvents, FeedFormats.RoadEvents);
        if (parsed.GetValue(Measurements) is { } measurements)
        {
            FeedSettings settings = SettingsOf(measurements, FeedFormats.Measurements);
            settings.Sites = parsed.GetValue(Sites) is { } sites ? Absolute(sites) : null;
            settings.MaxAgeSeconds = parsed.GetValue(MaxAge);
            yield return settings;
        }
    }

    // The service takes a relative path from the configuration's folder, and the command line from the working one.
    private static string Absolute(string source) =>
        Sources.IsUrl(source) ? source : Path.GetFullPath(source, Environment.CurrentDirectory);

    private static string[] EventSources(ParseResult parsed) =>
        [.. new[] { parsed.GetValue(WorkZones), parsed.GetValue(RoadEvents) }.OfType<string>()];

    private static void CheckCompanions(ParseResult parsed)
    {
        if (parsed.GetValue(TimeZone) is not null && !parsed.HasFeeds())
            throw new InputException("--time-zone needs --road-events or --measurements");
        if (parsed.GetValue(Measurements) is null && (parsed.GetValue(Sites) is not null || parsed.GetValue(MaxAge) is not null))
            throw new InputException("--sites and --max-age-seconds need --measurements");
    }

    private static TimeZoneInfo? ZoneOf(ParseResult parsed) =>
        parsed.GetValue(TimeZone) is { } name ? InputException.At(TimeZone.Name, () => LocalClock.FindZone(name)) : null;

    private static List<(string Name, EventPlan Plan)> ReadEvents(ParseResult parsed, Model model, List<string> warnings)
    {
        CheckCompanions(parsed);
        var plans = new List<(string, EventPlan)>();
        foreach (string source in EventSources(parsed))
        {
            var plan = new EventPlan(model, ZoneOf(parsed));
            var report = new ReadingReport();
            Payload feed = Sources.Read(source);
            List<string> complaints = plan.Load(feed, report);
            warnings.AddRange([.. ReadingReport.Abridge(complaints), .. report.Warnings]);
            plans.Add((feed.Name, plan));
        }

        return plans;
    }

    // A file is often looked at long after it was saved, so a measurement has an age only at a time that the user names.
    private static MeasurementPlan? ReadMeasurements(ParseResult parsed, Model model, DateTimeOffset time, List<string> warnings)
    {
        if (parsed.GetValue(Measurements) is not { } source)
            return null;
        var plan = new MeasurementPlan(model, ZoneOf(parsed), parsed.GetValue(MaxAge));
        if (parsed.GetValue(Sites) is { } sites)
            plan.LoadSites(Sources.Read(sites));

        var report = new ReadingReport();
        Payload feed = Sources.Read(source);
        List<string> complaints = plan.Load(feed, parsed.GetValue(At) is null ? null : time, report);
        warnings.AddRange([.. ReadingReport.Abridge(complaints), .. report.Warnings]);
        if (!plan.HasChanges)
            warnings.Add($"{feed.Name}: it gives no link a count or a speed");
        return plan;
    }
}
