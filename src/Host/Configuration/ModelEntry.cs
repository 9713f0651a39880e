using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;

namespace ViRealtime.Hosting;

/// <summary>A model that the service is to keep solved.</summary>
internal sealed record ModelEntry(Model Model, SolverSettings Settings)
{
    public IReadOnlyList<FeedEntry> Feeds { get; init; } = [];

    /// <summary>Whether running the other in its place would change nothing.</summary>
    public bool IsSameAs(ModelEntry other) =>
        Model.IsSameAs(other.Model)
        && Settings.SolvesAs(other.Settings)
        && Feeds.Select(feed => feed.Settings).SequenceEqual(other.Feeds.Select(feed => feed.Settings));
}

/// <summary>A feed, and the name of its model.</summary>
internal sealed record FeedEntry(string Model, IFeed Feed)
{
    /// <summary>The settings that it was made from, only to compare. They may hold secrets. Null for a feed from code.</summary>
    public object? Settings { get; init; }

    /// <summary>For a feed that polls, the time between its requests.</summary>
    public TimeSpan Interval { get; init; }

    /// <inheritdoc cref="Feeds.FeedHealth.LongestSilence"/>
    public TimeSpan? LongestSilence { get; init; }
}
