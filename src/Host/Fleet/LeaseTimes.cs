namespace ViRealtime.Hosting.Fleet;

/// <summary>The times that follow from the lease's length. Each node measures them by its own stopwatch, so clocks need not agree.</summary>
internal readonly record struct LeaseTimes(TimeSpan Lease)
{
    /// <summary>Between heartbeats.</summary>
    public TimeSpan Beat => Lease * 0.1;

    /// <summary>How long a heartbeat may take to be answered.</summary>
    public TimeSpan Answer => Lease * 0.3;

    /// <summary>How long a node acts as an owner after sending a heartbeat that was stored.</summary>
    public TimeSpan Renewal => Lease * 0.6;

    /// <summary>How long the others then wait before they evict it. The rest of the lease is for noticing, and for reading logs.</summary>
    public TimeSpan Eviction => Lease * 0.7;

    /// <summary>How long a request waits for its model to have an owner.</summary>
    public TimeSpan Patience => Lease * 3;
}
