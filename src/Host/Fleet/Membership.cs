using System.Diagnostics;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Stores.Nats;

namespace ViRealtime.Hosting.Fleet;

/// <summary>Keeps this node's session alive by heartbeats, and is the failure detector that evicts silent nodes.</summary>
/// <remarks>
/// A heartbeat rewrites the session's key, and an eviction deletes it. Both are a compare-and-set on the revision of the last
/// heartbeat, so if they race, the server lets exactly one succeed. Either the session is renewed and the eviction fails, or the
/// session is gone and its node learns that from its next heartbeat. <see cref="LeaseTimes"/> says why the node has stopped
/// acting as an owner by then.
/// </remarks>
internal sealed partial class Membership(Broker broker, LeaseBucket bucket, FleetView view, LeaseTimes times, ILogger log)
{
    /// <summary>
    /// How many heartbeats in a row must fail before the node takes the server to be down. They are counted and not timed, so
    /// that a node which wakes from a freeze asks the server before it concludes anything.
    /// </summary>
    private const int FailuresInOutage = 4;

    /// <summary>The timestamp since which heartbeats have been stored without a break; null after a failure.</summary>
    private long? _inContactSince;
    private int _failures;

    public Session Session { get; private set; } = new(times);

    /// <summary>Why the last heartbeat failed; null if it did not.</summary>
    public string? Fault { get; private set; }

    /// <summary>Whether the server is down, or out of this node's reach. The node cannot tell which.</summary>
    public bool IsCutOff => _failures >= FailuresInOutage;

    /// <summary>Repeats a step until it gets through to the server.</summary>
    public async Task RetryUntilDoneAsync(Func<Task> step, CancellationToken stopping)
    {
        while (true)
        {
            bool isDone = await TryAsync(step, stopping).ConfigureAwait(false);
            if (isDone)
                return;
            await Task.Delay(times.HeartbeatInterval, stopping).ConfigureAwait(false);
        }
    }

    /// <summary>Joins the fleet, and sends heartbeats until it is stopped.</summary>
    public async Task RunAsync(Func<Advertisement> advertise, CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(times.HeartbeatInterval);
        do
        {
            await TryAsync(() => HeartbeatAsync(advertise().ToValue(), stopping), stopping).ConfigureAwait(false);
        }
        while (await timer.WaitForNextTickAsync(stopping).ConfigureAwait(false));
    }

    /// <summary>Ends the session, which frees all of its leases at once. If that fails, the others evict it in time.</summary>
    public async Task LeaveAsync()
    {
        Session.HasEnded = true;
        using var timeout = new CancellationTokenSource(times.CallTimeout);
        Task deleting = bucket.TryDeleteAsync(Session.Key, LeaseBucket.AnyRevision, timeout.Token);
        await deleting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Runs a step that calls the server, and keeps <see cref="Fault"/> and the count of failures.</summary>
    private async Task<bool> TryAsync(Func<Task> step, CancellationToken stopping)
    {
        try
        {
            await broker.ConnectAsync(stopping).ConfigureAwait(false);
            await step().ConfigureAwait(false);
            if (Fault is not null)
                LogRecovered();
            Fault = null;
            _failures = 0;
            return true;
        }
        catch (Exception e) when (e is IOException or OperationCanceledException && !stopping.IsCancellationRequested)
        {
            string fault = e is IOException ? e.Message : "the NATS server does not answer in time";
            if (fault != Fault)
                LogFailing(fault);
            Fault = fault;
            _failures = Math.Min(_failures + 1, FailuresInOutage);
            _inContactSince = null;
            return false;
        }
    }

    private async Task HeartbeatAsync(string advertisement, CancellationToken stopping)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        timeout.CancelAfter(times.CallTimeout);

        // A server that was out of reach may have come back without the bucket.
        if (_inContactSince is null)
            await bucket.OpenAsync(timeout.Token).ConfigureAwait(false);
        await RenewSessionAsync(advertisement, timeout.Token).ConfigureAwait(false);
        await EvictSilentNodesAsync(timeout.Token).ConfigureAwait(false);
    }

    /// <summary>Stores one heartbeat, in a new session if this one has been evicted.</summary>
    private async Task RenewSessionAsync(string advertisement, CancellationToken cancellation)
    {
        while (true)
        {
            long sentAt = Stopwatch.GetTimestamp();
            long? stored = await bucket.TrySetAsync(Session.Key, advertisement, Session.HeartbeatRevision, cancellation)
                .ConfigureAwait(false);
            if (stored is { } revision)
            {
                NoteRenewal(sentAt, revision);
                return;
            }

            await ResolveConflictAsync(cancellation).ConfigureAwait(false);
        }
    }

    private void NoteRenewal(long sentAt, long revision)
    {
        if (Session.HeartbeatRevision == 0)
            LogJoined(Session.Id);
        if (_inContactSince is null || !Session.IsValid)
            _inContactSince = sentAt;
        Session.Renew(sentAt, revision);
    }

    /// <summary>Finds out why the session's key does not have the revision that a heartbeat expected.</summary>
    private async Task ResolveConflictAsync(CancellationToken cancellation)
    {
        long? present = await bucket.RevisionAsync(Session.Key, cancellation).ConfigureAwait(false);
        if (present is { } revision)
        {
            // An earlier heartbeat timed out here, but was stored after all.
            Session.HeartbeatRevision = revision;
            return;
        }

        LogEvicted(Session.Id);
        Session.HasEnded = true;
        Session = new Session(times);
    }

    private async Task EvictSilentNodesAsync(CancellationToken cancellation)
    {
        long timeoutTicks = (long)(times.EvictionTimeout.TotalSeconds * Stopwatch.Frequency);
        long cutoff = Stopwatch.GetTimestamp() - timeoutTicks;

        // Silence counts only while this node was there to listen. So after an outage, the others get a whole timeout to return.
        bool hasListenedThroughout = _inContactSince < cutoff;
        if (!hasListenedThroughout)
            return;

        foreach ((string id, long revision) in view.SilentSince(cutoff))
        {
            if (id == Session.Id)
                continue;
            bool isEvicted = await bucket.TryDeleteAsync(BucketKeys.OfNode(id), revision, cancellation).ConfigureAwait(false);
            if (isEvicted)
                LogEvicting(id);
        }
    }

    [LoggerMessage(LogLevel.Information, "Joined the fleet as {Node}")]
    private partial void LogJoined(string node);

    [LoggerMessage(LogLevel.Warning, "Updates are refused until the fleet can be reached: {Reason}")]
    private partial void LogFailing(string reason);

    [LoggerMessage(LogLevel.Information, "The fleet can be reached again")]
    private partial void LogRecovered();

    [LoggerMessage(LogLevel.Warning, "Evicted the silent node {Node}")]
    private partial void LogEvicting(string node);

    [LoggerMessage(LogLevel.Warning, "This node, {Node}, has been evicted and has lost its models")]
    private partial void LogEvicted(string node);
}
