namespace ViRealtime.Adapters.Feeds.WorkZones;

/// <summary>Stands in for a feed of work zones that is no longer configured, to take back what it had put in force.</summary>
internal sealed class RetiredWorkZoneFeed(string name) : IFeed
{
    public string Name => name;

    /// <summary>One for each stored cursor of such a feed, but for those that the configured feeds will adopt.</summary>
    public static IEnumerable<IFeed> Find(IReadOnlyCollection<string> configured, IReadOnlyCollection<string> withCursors)
    {
        static bool IsOfKind(string feed) => feed.StartsWith(WorkZoneFeed.Kind, StringComparison.Ordinal);
        int newcomers = configured.Except(withCursors).Count(IsOfKind);
        return withCursors.Except(configured).Where(IsOfKind).Skip(newcomers).Select(feed => new RetiredWorkZoneFeed(feed));
    }

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        string[] updates = WorkZoneCursor.Undo(context, stays: _ => false);
        await context.RetireAsync(updates, cancellation).ConfigureAwait(false);
        if (updates.Length > 0)
            context.Warn("it is no longer configured, so its work zones have been removed");
    }
}
