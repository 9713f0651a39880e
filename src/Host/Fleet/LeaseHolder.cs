using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Stores.Nats;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Fleet;

/// <summary>
/// Runs one model on this node under one lease. It takes the log over, recovers the model from it, and serves the model until it
/// is told to stop. If the log cannot be opened, or is lost on the way, it starts again. A new lease gets a new holder.
/// </summary>
internal sealed partial class LeaseHolder
{
    private readonly TaskCompletionSource _stopRequested = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly FleetModel _model;
    private readonly LogClaim _claim;
    private readonly LeaseTimes _times;
    private readonly ILogger _log;
    private volatile HostedModel? _running;
    private string? _lastLogged;

    /// <summary>Starts at once, in the background.</summary>
    public LeaseHolder(FleetModel model, Session session, LogClaim claim, LeaseTimes times, ILogger log)
    {
        _model = model;
        _claim = claim;
        _times = times;
        _log = log;
        Session = session;
        Entry = model.Entry;
        Completion = Task.Run(RunAsync);
    }

    /// <summary>The session that the lease belongs to.</summary>
    public Session Session { get; }

    /// <inheritdoc cref="Lease.Revision"/>
    public long LeaseRevision => _claim.LeaseRevision;

    /// <summary>What it runs. If a reload brings another, that gets a new holder.</summary>
    public ModelEntry Entry { get; }

    /// <summary>Completes when nothing more will be stored or published.</summary>
    public Task Completion { get; }

    /// <summary>The model, from when it is recovered until it is told to stop or the session ends.</summary>
    public HostedModel? Running => IsStopping || Session.HasEnded ? null : _running;

    /// <summary>What is wrong with the log, if it is something that waiting will not mend.</summary>
    public string? Fault { get; private set; }

    /// <summary>Whether the log has a <see cref="Fault"/>, or the solver has ended.</summary>
    public bool HasFailed => Fault is not null || Running?.Board.Closure is not null;

    /// <summary>Whether the takeover has an outcome: a first solution, or a <see cref="Fault"/>.</summary>
    public bool HasSettled => Fault is not null || Running is { IsReady: true };

    private bool IsStopping => _stopRequested.Task.IsCompleted;

    /// <summary>Stops the model, and returns <see cref="Completion"/>.</summary>
    public Task StopAsync()
    {
        _stopRequested.TrySetResult();
        return Completion;
    }

    private async Task RunAsync()
    {
        while (!IsStopping)
        {
            try
            {
                if (Session.IsValid)
                    await TakeOverAndServeAsync().ConfigureAwait(false);
            }
            catch (Exception failure)
            {
                NoteFailure(failure);
            }

            TimeSpan pause = Fault is null ? _times.RetryPause : _times.Lease;
            await Task.WhenAny(_stopRequested.Task, Task.Delay(pause)).ConfigureAwait(false);
        }
    }

    // Trouble with the connection passes by itself. Anything else needs an operator, and so is shown to clients.
    private void NoteFailure(Exception failure)
    {
        bool isTransient = failure is IOException;
        Fault = isTransient ? null : failure.Message;
        if (failure.Message == _lastLogged)
            return;
        _lastLogged = failure.Message;
        LogFault(isTransient ? LogLevel.Warning : LogLevel.Error, _model.Name, failure.Message);
    }

    private async Task TakeOverAndServeAsync()
    {
        NatsStore? store = await OpenLogUnlessStoppedAsync().ConfigureAwait(false);
        if (store is null)
            return;

        var lease = new Lease(LeaseRevision, () => Session.IsValid);
        using HostedModel hosted = await _model.RecoverAsync(Entry, store, lease).ConfigureAwait(false);
        using var stop = new CancellationTokenSource();
        Task serving = hosted.RunAsync(stop.Token);
        _running = hosted;
        Fault = null;
        await Task.WhenAny(_stopRequested.Task, store.Lost).ConfigureAwait(false);

        // New requests go elsewhere from here on. Those that have already come are answered, if the solver is quick enough.
        _running = null;
        await hosted.DrainAsync(_times.CallTimeout).ConfigureAwait(false);
        await stop.CancelAsync().ConfigureAwait(false);
        await serving.ConfigureAwait(false);
        _model.LastSequence = hosted.Sequencer.Sequence;
        LogStopped(_model.Name, _model.LastSequence);
    }

    /// <returns>Null if the holder was told to stop first.</returns>
    private async Task<NatsStore?> OpenLogUnlessStoppedAsync()
    {
        NatsStore? store = null;
        async Task OpenAsync(CancellationToken cancellation)
        {
            store = await _model.OpenLogAsync(Entry, _claim, cancellation).ConfigureAwait(false);
        }

        await Loops.RunAsync(CancellationToken.None, OpenAsync, _stopRequested.Task.WaitAsync).ConfigureAwait(false);
        return store;
    }

    [LoggerMessage("{Model} cannot be taken over, and will be tried again: {Reason}")]
    private partial void LogFault(LogLevel level, string model, string reason);

    [LoggerMessage(LogLevel.Information, "{Model} has stopped here at sequence {Sequence}")]
    private partial void LogStopped(string model, long sequence);
}
