using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Feeds;

/// <summary>The stored cursors of feeds that a model no longer has. Each can pass to one of its present feeds.</summary>
internal sealed class AbandonedCursors(IEnumerable<FeedCursor> cursors)
{
    private readonly List<FeedCursor> _unclaimed = [.. cursors];
    private readonly Dictionary<string, FeedCursor> _claims = [];

    /// <summary>Gives a feed a cursor of its kind that fits. It gets the same one again if it could not store it.</summary>
    public FeedCursor? Claim(string feed, string kind, Func<string, bool> fits)
    {
        lock (_unclaimed)
        {
            if (_claims.TryGetValue(feed, out FeedCursor claimed))
                return claimed;
            int at = _unclaimed.FindIndex(old => old.Feed.StartsWith(kind, StringComparison.Ordinal) && fits(old.Position!));
            if (at < 0)
                return null;
            _claims[feed] = _unclaimed[at];
            _unclaimed.RemoveAt(at);
            return _claims[feed];
        }
    }
}
