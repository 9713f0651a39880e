using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores;

namespace ViRealtime.Hosting.Engine;

/// <summary>Gives one model's updates a single order, and makes them durable by group commit.</summary>
/// <remarks>
/// <para>
/// Any thread may submit, and one loop takes the submissions. All that arrived during the last write form a
/// <see cref="CommitGroup"/>, and share the next one. So a lone update is written at once, and under load many updates share the
/// cost of a write.
/// </para>
/// <para>
/// The invariant is that of a write-ahead log: an update is stored before it is acknowledged, and before the solver or a what-if
/// sees it. Accepted updates have the sequences 1, 2, 3 and so on, without gaps. A group that cannot be stored uses up none.
/// </para>
/// <para>
/// When overlays are due to start or end, the sequencer adds an update of its own, which is stored like any other. A timer wakes
/// it for that, and also to try a failing store again, since no update may come while the service is not ready.
/// </para>
/// </remarks>
internal sealed class Sequencer : IDisposable
{
    /// <summary>The most updates between arrival and publication. The <see cref="Backlog"/> counts a large one as many.</summary>
    public const int Capacity = 10_000;

    /// <summary>The longest that the timer is set for. A timer does not notice if the clock is put forward.</summary>
    private static readonly TimeSpan LongestSleep = TimeSpan.FromSeconds(1);

    /// <summary>A timer counts whole milliseconds, and for less would ring at once, again and again.</summary>
    private static readonly TimeSpan ShortestSleep = TimeSpan.FromMilliseconds(1);

    private readonly Backlog _backlog = new(Capacity);
    private readonly ModelEngine _engine;
    private readonly Channel<Submission> _queue;
    private readonly TimeProvider _time;
    private readonly ITimer _timer;

    /// <summary>Null for a model that has no store.</summary>
    private readonly WriteAheadLog? _writeAheadLog;

    /// <summary>Null until it is first needed, and after a group that it admitted could not be stored.</summary>
    private Admission? _admission;

    public Sequencer(ModelEngine engine, IUpdateStore? store, TimeProvider time, ILogger log)
    {
        _engine = engine;
        _time = time;
        Committed = new CommittedState(engine);
        _writeAheadLog = store is null ? null : new WriteAheadLog(store, engine.Model, Committed, log);

        // With no disk to wait for, an update goes to the solver on the thread that brought it, which saves waking another.
        var options = new UnboundedChannelOptions { SingleReader = true, AllowSynchronousContinuations = store is null };
        _queue = Channel.CreateUnbounded<Submission>(options);
        _timer = time.CreateTimer(_ => WakeUp(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        engine.Posted += ReleasePublished;
    }

    public CommittedState Committed { get; }

    /// <inheritdoc cref="CommittedState.Sequence"/>
    public long Sequence => Committed.Sequence;

    /// <inheritdoc cref="Backlog.Depth"/>
    public int Depth => _backlog.Depth;

    public bool HasStore => _writeAheadLog is not null;

    /// <summary>Why the last attempt to store failed; null if it did not.</summary>
    public string? StoreFault => _writeAheadLog?.Fault;

    /// <inheritdoc cref="WriteAheadLog.OwesCheckpoint"/>
    public bool OwesCheckpoint
    {
        get => _writeAheadLog?.OwesCheckpoint ?? false;
        set => _writeAheadLog?.OwesCheckpoint = value;
    }

    /// <summary>Queues updates and cursors, which will be stored together or not at all.</summary>
    /// <returns>
    /// The updates' verdicts, or null if the backlog is full. The task fails with an <see cref="UnavailableException"/> if the
    /// model has stopped or the store has failed.
    /// </returns>
    public Task<Verdict[]>? TrySubmit(IReadOnlyList<Update> updates, params IReadOnlyList<FeedCursor> cursors)
    {
        if (_engine.Board.Closure is { } reason)
            return TurnAway(reason.Message, reason);
        if (!_backlog.TryReserve(updates))
            return null;

        var submission = new Submission(updates, cursors);
        bool isQueued = _queue.Writer.TryWrite(submission);
        return isQueued ? submission.Completion.Task : TurnAway($"{_engine.Model.Name} is stopping");
    }

    /// <summary>Takes no more submissions. <see cref="RunAsync"/> ends once those already queued are stored.</summary>
    public void Complete() => _queue.Writer.TryComplete();

    /// <summary>Queues the changes in force for the first solve, and takes submissions until it is completed.</summary>
    /// <param name="caughtUp">Called once the overlays that fell due while the model was not running are dealt with.</param>
    public async Task RunAsync(Action caughtUp)
    {
        var waiting = new List<Submission>();
        try
        {
            Update recovered = Committed.Read(inForce => inForce.TotalEffect());
            _backlog.Reserve(recovered);
            _engine.Enqueue(recovered, recovered, Sequence);
            await TakeTurnAsync(waiting).ConfigureAwait(false);
            caughtUp();

            while (await _queue.Reader.WaitToReadAsync().ConfigureAwait(false))
            {
                while (_queue.Reader.TryRead(out Submission? submission))
                    waiting.Add(submission);
                await TakeTurnAsync(waiting).ConfigureAwait(false);
                waiting.Clear();
            }
        }
        catch (Exception failure)
        {
            FailModel(failure, waiting);
        }
    }

    public void Dispose() => _timer.Dispose();

    private static Task<Verdict[]> TurnAway(string reason, Exception? cause = null) =>
        Task.FromException<Verdict[]>(new UnavailableException(reason, cause) { ChangedNothing = true });

    private void WakeUp() => _queue.Writer.TryWrite(new Submission([], []));

    private async ValueTask TakeTurnAsync(List<Submission> submissions)
    {
        await CommitAsync(submissions).ConfigureAwait(false);
        if (_writeAheadLog is not null)
            await _writeAheadLog.CheckpointIfDueAsync().ConfigureAwait(false);

        if (StoreFault is not null)
        {
            _timer.Change(LongestSleep, Timeout.InfiniteTimeSpan);
        }
        else if (Committed.NextTransition - _time.GetUtcNow() is { } left)
        {
            long ticks = Math.Clamp(left.Ticks, ShortestSleep.Ticks, LongestSleep.Ticks);
            _timer.Change(TimeSpan.FromTicks(ticks), Timeout.InfiniteTimeSpan);
        }
    }

    private async ValueTask CommitAsync(List<Submission> submissions)
    {
        ChangeFormat format = _engine.Model.Changes;
        _admission ??= Committed.Read(_engine.Live.CreateAdmission);
        var group = new CommitGroup(_admission, Committed, _backlog, _time.GetUtcNow());
        group.AddTransition(format);
        foreach (Submission submission in submissions)
            group.Add(submission);

        if (_writeAheadLog is not null && (group.NeedsWrite || StoreFault is not null))
        {
            bool isStored = await _writeAheadLog.TryAppendAsync(group.ToEntry(format)).ConfigureAwait(false);
            if (!isStored)
            {
                if (group.Accepted.Count > 0)
                    _admission = null;
                group.Abort(_writeAheadLog.Fault!);
                return;
            }
        }

        Committed.Commit(group);
        group.Acknowledge();
    }

    // What is in memory may now differ from the log, so the model stops. It shows as failed, and a reload or a restart mends it.
    private void FailModel(Exception failure, List<Submission> waiting)
    {
        Complete();
        var reason = new InvalidOperationException($"{_engine.Model.Name} cannot take updates: {failure.Message}", failure);
        _engine.Abandon(reason);
        while (_queue.Reader.TryRead(out Submission? submission))
            waiting.Add(submission);
        foreach (Submission submission in waiting)
            submission.Completion.TrySetException(new UnavailableException(reason.Message, reason));
    }

    private void ReleasePublished(Solution solution, IReadOnlyList<Update> updates)
    {
        foreach (Update update in updates)
            _backlog.Release(update);
    }
}
