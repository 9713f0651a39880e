namespace ViRealtime.Adapters.Feeds.RoadEvents;

/// <summary>Stands in for a feed of road events that is no longer configured, to take back what it had put in force.</summary>
internal sealed class RetiredEventFeed(string name) : IFeed
{
    public string Name => name;

    /// <summary>One for each stored cursor of such a feed, but for those that the configured feeds will adopt.</summary>
    public static IEnumerable<IFeed> Find(IReadOnlyCollection<string> configured, IReadOnlyCollection<string> withCursors)
    {
        int newcomers = configured.Except(withCursors).Count(EventFeed.IsNameOfOne);
        return withCursors.Except(configured).Where(EventFeed.IsNameOfOne).Skip(newcomers)
            .Select(feed => new RetiredEventFeed(feed));
    }

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        string[] updates = EventCursor.Undo(context, stays: _ => false);
        await context.RetireAsync(updates, cancellation).ConfigureAwait(false);
        if (updates.Length > 0)
            context.Warn("it is no longer configured, so its events have been removed");
    }
}
