using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Feeds.RoadEvents;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Feeds;

/// <summary>Sets up a model's feeds, and deals with what the feeds that it used to have left in its state.</summary>
internal static class ModelFeeds
{
    /// <summary>The supervisors of a model whose state has been restored.</summary>
    public static FeedSupervisor[] Create(HostedModel model, IReadOnlyList<FeedEntry> configured, ILogger log)
    {
        Dictionary<string, string?> cursors = model.Sequencer.Committed.Cursors;
        FeedEntry[] entries =
        [
            .. configured,
            .. RetiredEventFeed.Find([.. configured.Select(entry => entry.Feed.Name)], cursors.Keys)
                .Select(feed => new FeedEntry(model.Name, feed)),
        ];
        HashSet<string> names = [model.Direct.Name, .. entries.Select(entry => entry.Feed.Name)];
        WarnOfOrphanedOverlays(model, names);

        var abandoned = new AbandonedCursors(
            cursors.Where(cursor => !names.Contains(cursor.Key)).Select(cursor => new FeedCursor(cursor.Key, cursor.Value)));
        return Array.ConvertAll(entries, entry =>
        {
            var health = new FeedHealth(entry.Feed.Name, model.Engine.Model, model.Time, log)
            {
                LongestSilence = entry.LongestSilence,
            };
            return new FeedSupervisor(entry, new FeedIntake(model, health, abandoned));
        });
    }

    // Such an overlay may still be true, so it stays. Road events are another matter, as their feed removes them itself.
    private static void WarnOfOrphanedOverlays(HostedModel model, HashSet<string> feeds)
    {
        bool IsOrphaned(OverlayTerms overlay) => overlay is { Until: null, Source: { } source }
            && !feeds.Contains(source)
            && !EventFeed.IsNameOfOne(source);

        OverlayTerms[] orphans = model.Sequencer.Committed.Read(inForce => inForce.Overlays.Where(IsOrphaned).ToArray());
        foreach ((string source, int count) in orphans.CountBy(overlay => overlay.Source!))
            model.Notices.Add($"the feed '{source}' is no longer configured, and {count} of its overlays have no end");
    }
}
