namespace ViRealtime.Hosting.Feeds;

/// <summary>Where a feed stands with its source.</summary>
internal enum FeedState
{
    Starting,
    Connected,
    Failing,
    Silent,
    Finished,
}

internal static class FeedStates
{
    /// <summary>The state's name in <c>/v1/models</c>, which is part of the API.</summary>
    public static string PublishedName(this FeedState state) => state switch
    {
        FeedState.Starting => "starting",
        FeedState.Connected => "connected",
        FeedState.Failing => "failing",
        FeedState.Silent => "silent",
        FeedState.Finished => "finished",
    };
}
