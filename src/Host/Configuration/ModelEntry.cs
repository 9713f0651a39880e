using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;

namespace ViRealtime.Hosting;

/// <summary>A model that the service is to keep solved.</summary>
internal sealed record ModelEntry(Model Model, SolverSettings Settings)
{
    public IReadOnlyList<FeedEntry> Feeds { get; init; } = [];
}

/// <summary>A feed, and the name of its model.</summary>
internal sealed record FeedEntry(string Model, IFeed Feed)
{
    /// <summary>For a feed that polls, the time between its requests.</summary>
    public TimeSpan Interval { get; init; }

    /// <inheritdoc cref="Feeds.FeedHealth.LongestSilence"/>
    public TimeSpan? LongestSilence { get; init; }
}
