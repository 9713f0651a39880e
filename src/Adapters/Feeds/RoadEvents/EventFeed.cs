using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Feeds.RoadEvents;

/// <summary>
/// Keeps a network's overlays in step with a feed of road events: one for each event and period. They start and end by the
/// service's clock, so the feed has work only when its document changes, and once a day to post the next recurring periods.
/// </summary>
/// <param name="plan">Matches the events to the network.</param>
/// <param name="source">The file or URL.</param>
/// <param name="interval">The time between looks at it.</param>
/// <param name="isOfWorkZones">Whether it was configured as WZDx, which decides its name and its overlays'.</param>
internal sealed class EventFeed(EventPlan plan, IPolledSource source, TimeSpan interval, bool isOfWorkZones) : IFeed
{
    // What the name of such a feed starts with. Its cursor is stored under that name.
    private const string OfWorkZones = "work zones ";
    private const string OfRoadEvents = "road events ";

    private readonly DocumentReporter _reporter = new();

    /// <summary>The day on which the plan's overlays were last posted; null until a document has been taken.</summary>
    private DateTime? _postedOn;

    public string Name => (isOfWorkZones ? OfWorkZones : OfRoadEvents) + source.Name;

    public static bool IsNameOfOne(string feed) =>
        feed.StartsWith(OfWorkZones, StringComparison.Ordinal) || feed.StartsWith(OfRoadEvents, StringComparison.Ordinal);

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        // Any such cursor will do, since the first document replaces all the overlays that it does not have itself.
        await context.AdoptCursorAsync(OfWorkZones, _ => true, cancellation).ConfigureAwait(false);
        await context.AdoptCursorAsync(OfRoadEvents, _ => true, cancellation).ConfigureAwait(false);
        await source.PollAsync(
            interval,
            context,
            feed => TakeAsync(feed, context, cancellation),
            cancellation,
            beforeEach: () => _postedOn < Today(context) ? PostAsync(context, cancellation) : Task.CompletedTask)
            .ConfigureAwait(false);
    }

    private static DateTime Today(FeedContext context) => context.Time.GetUtcNow().UtcDateTime.Date;

    private async Task TakeAsync(Document feed, FeedContext context, CancellationToken cancellation)
    {
        var report = new ReadingReport();
        List<string> complaints = plan.Load(feed.Body, report, refusesUnreadable: true, cancellation);
        _reporter.Report(context, complaints, report);
        await PostAsync(context, cancellation).ConfigureAwait(false);
    }

    private async Task PostAsync(FeedContext context, CancellationToken cancellation)
    {
        DateTime today = Today(context);
        var before = EventCursor.Read(context.Cursor, isOfWorkZones);
        OrderedDictionary<string, string> wanted = plan.Overlays(before.Prefix, context.Time.GetUtcNow());
        string[] digests = [.. wanted.Values.Select(EventCursor.DigestOf)];

        // New overlays come before the old ones go, so that no solve sees a road open that stays closed.
        string[] updates =
        [
            .. wanted.Values.Where((_, i) => !before.Posted.Contains(digests[i])),
            .. EventCursor.Undo(context, stays: wanted.ContainsKey),
        ];
        string cursor = (before with { Posted = [.. digests] }).ToText();
        if (updates.Length > 0 || cursor != context.Cursor)
            await context.SubmitAsync(updates, cursor, cancellation).ConfigureAwait(false);
        _postedOn = today;
    }
}
