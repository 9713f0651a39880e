using System.Diagnostics;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Nats;

namespace ViRealtime.Hosting.Fleet;

/// <summary>
/// Keeps this node in the fleet, and evicts silent ones. A heartbeat and an eviction both replace the same revision of a node's
/// key, so the server decides which of them came first.
/// </summary>
internal sealed partial class Membership(Broker broker, LeaseBucket bucket, FleetView view, LeaseTimes times, ILogger log)
{
    // Counted, not timed, so that a node which has been frozen asks the server before it takes the silence for an outage.
    private const int FailuresInOutage = 4;

    private long _connectedAt;
    private int _failures;

    public Term Term { get; private set; } = new(times);

    /// <summary>Why the last heartbeat failed; null if it did not.</summary>
    public string? Fault { get; private set; }

    /// <summary>Whether the server is down, or out of this node's reach.</summary>
    public bool IsCutOff => _failures >= FailuresInOutage;

    /// <summary>Repeats a step until it gets through to the server.</summary>
    public async Task InsistAsync(Func<Task> step, CancellationToken stopping)
    {
        while (!await TryAsync(step, stopping).ConfigureAwait(false))
            await Task.Delay(times.Beat, stopping).ConfigureAwait(false);
    }

    public async Task RunAsync(string card, CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(times.Beat);
        do
        {
            await TryAsync(() => BeatAsync(card, stopping), stopping).ConfigureAwait(false);
        }
        while (await timer.WaitForNextTickAsync(stopping).ConfigureAwait(false));
    }

    /// <summary>Gives up every lease at once. If that fails, they run out.</summary>
    public async Task LeaveAsync()
    {
        Term.IsOver = true;
        using var patience = new CancellationTokenSource(times.Answer);
        await ((Task)bucket.TryDeleteAsync(Term.Key, 0, patience.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task<bool> TryAsync(Func<Task> step, CancellationToken stopping)
    {
        try
        {
            await broker.ConnectAsync(stopping).ConfigureAwait(false);
            await step().ConfigureAwait(false);
            if (Fault is not null)
                LogRecovered();
            (Fault, _failures) = (null, 0);
            return true;
        }
        catch (Exception e) when (e is IOException or OperationCanceledException && !stopping.IsCancellationRequested)
        {
            string fault = e is IOException ? e.Message : "the NATS server does not answer in time";
            if (fault != Fault)
                LogFailing(fault);
            (Fault, _failures, _connectedAt) = (fault, Math.Min(_failures + 1, FailuresInOutage), 0);
            return false;
        }
    }

    private async Task BeatAsync(string card, CancellationToken stopping)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        patience.CancelAfter(times.Answer);
        if (_connectedAt == 0)
            await bucket.OpenAsync(patience.Token).ConfigureAwait(false);
        while (!await TryRenewAsync(card, patience.Token).ConfigureAwait(false))
        {
            // Either a heartbeat that we gave up on was stored after all, or we have been evicted.
            if (await bucket.RevisionAsync(Term.Key, patience.Token).ConfigureAwait(false) is { } revision)
            {
                Term.Revision = revision;
                continue;
            }

            LogEvicted(Term.Id);
            Term.IsOver = true;
            Term = new Term(times);
        }

        // After an outage, the others get as long to come back as they would have had to be silent.
        long since = Stopwatch.GetTimestamp() - (long)(times.Eviction.TotalSeconds * Stopwatch.Frequency);
        foreach ((string id, long revision) in _connectedAt < since ? view.SilentSince(since) : [])
        {
            if (id != Term.Id && await bucket.TryDeleteAsync(FleetView.NodePrefix + id, revision, patience.Token).ConfigureAwait(false))
                LogEvicting(id);
        }
    }

    private async Task<bool> TryRenewAsync(string card, CancellationToken cancellation)
    {
        long sentAt = Stopwatch.GetTimestamp();
        if (await bucket.TrySetAsync(Term.Key, card, Term.Revision, cancellation).ConfigureAwait(false) is not { } revision)
            return false;
        if (Term.Revision == 0)
            LogJoined(Term.Id);
        if (_connectedAt == 0 || !Term.IsHeld)
            _connectedAt = sentAt;
        Term.Renew(sentAt, revision);
        return true;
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
