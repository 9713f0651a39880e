using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores;
using ViRealtime.Hosting.Feeds;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting.Engine;

/// <summary>One model in the service: its feeds, its sequencer and store, its solver, and what readers may ask of it.</summary>
internal sealed class HostedModel : IDisposable
{
    /// <summary>How many solutions wait for a slow subscriber before it misses the oldest.</summary>
    private const int SubscriberBacklog = 16;

    /// <summary>How often a subscription that is held back looks whether the lease is valid again.</summary>
    private static readonly TimeSpan LeasePollInterval = TimeSpan.FromMilliseconds(50);

    private readonly CancellationTokenSource _stopped = new();
    private readonly Lease? _lease;
    private readonly ILogger _log;
    private readonly SolutionRecorder _recorder;
    private FeedSupervisor[] _feeds = [];
    private volatile Task<HostedModel?>? _successor;
    private Task _sequencing = Task.CompletedTask;

    /// <summary>Creates the solver, for the model as loaded. <see cref="StateRecovery"/> gives it an earlier state.</summary>
    /// <param name="entry">The model, its settings and its feeds.</param>
    /// <param name="store">Where its updates are stored, if anywhere. The caller still owns it.</param>
    /// <param name="time">The clock.</param>
    /// <param name="log">The service's log.</param>
    /// <param name="lease">In a fleet, the lease that it runs under.</param>
    /// <exception cref="InputException">The settings do not fit the model.</exception>
    public HostedModel(ModelEntry entry, IUpdateStore? store, TimeProvider time, ILogger log, Lease? lease = null)
    {
        _log = log;
        _lease = lease;
        Entry = entry;
        Time = time;
        Engine = new ModelEngine(entry.Model, entry.Settings, refines: true) { LeaseRevision = lease?.Revision };
        Sequencer = new Sequencer(Engine, store, time, new BoundedLog(log, $"{Name}: its store", time));
        WhatIf = new WhatIf(entry.Model, entry.Settings, Sequencer.Committed, Board, _stopped.Token);
        Baseline = new Baseline(entry.Model, entry.Settings, _stopped.Token);
        Notices = new Notices(Name, time, new BoundedLog(log, $"{Name}: its notices", time));
        Direct = new FeedHealth("http", entry.Model, time, log) { Connection = FeedState.Connected, IsShared = true };
        _recorder = new SolutionRecorder(entry.Model, Board, Baseline, time, log);
    }

    public ModelEntry Entry { get; }

    public string Name => Engine.Model.Name;

    public ModelEngine Engine { get; }

    public SolutionBoard Board => Engine.Board;

    public Sequencer Sequencer { get; }

    public WhatIf WhatIf { get; }

    public Baseline Baseline { get; }

    public TimeProvider Time { get; }

    public Notices Notices { get; }

    public History History => _recorder.History;

    /// <summary>The counts of updates that come by HTTP or from the application itself. They are shown as a feed.</summary>
    public FeedHealth Direct { get; }

    public IEnumerable<FeedHealth> Feeds => _feeds.Select(feed => feed.Health).Prepend(Direct);

    /// <summary>Why it takes no updates: its solver has ended, or its store is failing. Null if it does take them.</summary>
    public string? Fault => Board.Closure?.Message ?? Sequencer.StoreFault;

    public bool IsReady => Board.Latest is not null && Fault is null;

    /// <summary>Whether a reload has stopped it, and another is taking or has taken its place.</summary>
    public bool IsBeingReplaced => _successor is { IsCompleted: false } or { Result: not null };

    public int OverlayCount => Sequencer.Committed.Read(inForce => inForce.OverlayCount);

    public int SetAsideCount => Sequencer.Committed.Read(inForce => inForce.AllSetAside.Count());

    /// <summary>How many accepted updates a solution of this model lacks at this moment.</summary>
    public long UpdatesAfter(Solution solution) => Math.Max(Sequencer.Sequence - solution.Sequence, 0);

    /// <summary>Submits one update, and returns once it is stored.</summary>
    /// <exception cref="InputException">It is wrong.</exception>
    /// <exception cref="UnavailableException">The queue is full, or it cannot be stored.</exception>
    public Task<Verdict> SubmitAsync(string json) => SubmitAsync(format => format.Read(json));

    /// <inheritdoc cref="SubmitAsync(string)"/>
    public async Task<Verdict> SubmitAsync(Func<ChangeFormat, Update> create)
    {
        try
        {
            Update update = create(Engine.Model.Changes);
            Direct.Receive(update);
            Task<Verdict[]>? committing = Sequencer.TrySubmit([update]);
            if (committing is null)
                throw new UnavailableException($"{Sequencer.Capacity} updates are already waiting") { IsBusy = true };

            Verdict[] verdicts = await committing.ConfigureAwait(false);
            Verdict verdict = verdicts[0];
            if (verdict.Refusal is { } refusal)
                throw refusal;
            Direct.Count(update, verdict);
            return verdict;
        }
        catch (InputException e)
        {
            Direct.Reject(e.Message);
            throw;
        }
        catch (UnavailableException e)
        {
            if (e.ChangedNothing && await FindSuccessorAsync().ConfigureAwait(false) is { } successor)
                return await successor.SubmitAsync(create).ConfigureAwait(false);
            Direct.CountTurnedAway();
            throw;
        }
    }

    /// <summary>The newest solution as soon as one includes an update, whether this model's or its successor's.</summary>
    /// <exception cref="UnavailableException">The solver stopped first.</exception>
    public async Task<Solution> WaitAsync(long sequence, CancellationToken cancellation)
    {
        try
        {
            return await Board.WaitAsync(sequence, cancellation).ConfigureAwait(false);
        }
        catch (UnavailableException)
        {
            if (await FindSuccessorAsync().ConfigureAwait(false) is not { } successor)
                throw;
            return await successor.WaitAsync(sequence, cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>The model that a reload has put in its place, once that runs; null if there is none.</summary>
    public Task<HostedModel?> FindSuccessorAsync() => _successor ?? Task.FromResult<HostedModel?>(null);

    /// <summary>Publishes and accepts nothing more. Those who submit or wait are passed on to the successor.</summary>
    public void GiveWayTo(Task<HostedModel?> successor)
    {
        _successor = successor;
        Engine.Abandon(new OperationCanceledException($"{Name} is being replaced"));
    }

    /// <summary>The solutions that may be published. They are held back for as long as the lease is in doubt.</summary>
    public IAsyncEnumerable<Solution> SubscribeAsync(CancellationToken cancellation) =>
        SubscribeAsync(solution => solution, SubscriberBacklog, cancellation);

    /// <summary>The same, with the arguments of <see cref="SolutionBoard.SubscribeAsync"/>.</summary>
    public async IAsyncEnumerable<T> SubscribeAsync<T>(
        Func<Solution, T> keep, int backlog, [EnumeratorCancellation] CancellationToken cancellation)
    {
        await foreach (T solution in Board.SubscribeAsync(keep, backlog, cancellation).ConfigureAwait(false))
        {
            while (_lease is not null && !_lease.IsValid())
            {
                if (Board.Closure is not null)
                    yield break;
                await Task.Delay(LeasePollInterval, cancellation).ConfigureAwait(false);
            }

            yield return solution;
        }
    }

    /// <summary>Runs until it is stopped, and then until all that was queued is stored.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        _feeds = ModelFeeds.Create(this, Entry.Feeds, _log);
        _sequencing = Task.Run(() => Sequencer.RunAsync(caughtUp: Engine.Start), CancellationToken.None);
        using (stopping.Register(_stopped.Cancel))
        using (stopping.Register(Engine.Stop))
        {
            List<Task> loops = [_recorder.RunAsync()];
            foreach (FeedSupervisor feed in _feeds)
                loops.Add(feed.RunAsync(stopping));
            await Task.WhenAll(loops).ConfigureAwait(false);
        }

        Sequencer.Complete();
        await _sequencing.ConfigureAwait(false);
    }

    /// <summary>Takes no more updates, stores those that it has, and gives the solver some time to publish them.</summary>
    public async Task DrainAsync(TimeSpan timeout)
    {
        Sequencer.Complete();
        await _sequencing.ConfigureAwait(false);
        if (Board.Latest is null)
            return;
        Task published = Board.WaitAsync(Sequencer.Sequence);
        await published.WaitAsync(timeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose()
    {
        Engine.Dispose();
        WhatIf.Dispose();
        Sequencer.Dispose();
        _stopped.Dispose();
    }
}
