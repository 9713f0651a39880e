using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Feeds.WorkZones;

/// <summary>
/// Keeps a network's overlays in step with a WZDx feed: one for each event, with the event's times. They start and end by the
/// service's clock, so the feed has work only when its document changes.
/// </summary>
internal sealed class WorkZoneFeed(Model model, IPolledSource source, TimeSpan interval) : IFeed
{
    /// <summary>What the name of every such feed starts with.</summary>
    public const string Kind = "work zones ";

    private readonly WorkZonePlan _plan = new(model);
    private HashSet<string> _reported = [];

    public string Name => Kind + source.Name;

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        // Any such cursor will do, since the first document replaces all the overlays that it does not have itself.
        await context.AdoptCursorAsync(Kind, _ => true, cancellation).ConfigureAwait(false);
        await source.PollAsync(interval, context, feed => TakeAsync(feed, context, cancellation), cancellation)
            .ConfigureAwait(false);
    }

    private async Task TakeAsync(Document feed, FeedContext context, CancellationToken cancellation)
    {
        var report = new ReadingReport();
        List<string> complaints = _plan.Load(feed.Content, report, cancellation);
        if (_plan.IsUnreadable)
            throw new InputException($"none of its features is a work zone: {complaints[0]}");

        context.ReportConnected();
        context.ReportGoodMessage();
        context.RejectAll([.. complaints.Except(_reported)]);
        foreach (string warning in report.Warnings.Except(_reported))
            context.Warn(warning);
        _reported = [.. complaints, .. report.Warnings];

        var before = WorkZoneCursor.Read(context.Cursor);
        OrderedDictionary<string, string> wanted = _plan.Overlays(before.Prefix, context.Time.GetUtcNow());
        WorkZoneCursor after = before with { Posted = [.. wanted.Values.Select(WorkZoneCursor.DigestOf)] };

        // New overlays come before the old ones go, so that no solve sees a road open that stays closed.
        string[] updates =
        [
            .. wanted.Values.Where(update => !before.Posted.Contains(WorkZoneCursor.DigestOf(update))),
            .. WorkZoneCursor.Undo(context, stays: wanted.ContainsKey),
        ];
        string cursor = after.ToText();
        if (updates.Length > 0 || cursor != context.Cursor)
            await context.SubmitAsync(updates, cursor, cancellation).ConfigureAwait(false);
    }
}
