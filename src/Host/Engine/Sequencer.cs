using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Storage;

namespace ViRealtime.Hosting.Engine;

/// <summary>What became of one update: its sequence, or why it was refused.</summary>
internal readonly record struct Verdict(long Sequence, bool IsDuplicate = false, InputException? Refusal = null);

/// <summary>
/// Puts one model's updates in order. All that arrive while it is busy are admitted, numbered and stored in one transaction,
/// and only then acknowledged and passed to the solver.
/// </summary>
internal sealed partial class Sequencer(ModelEngine engine, IUpdateStore? store, ILogger log)
{
    public const int RememberedIds = 100_000;

    /// <summary>The most updates between arrival and publication. A large one counts as one for each 100 values.</summary>
    public const int Capacity = 10_000;

    // With no disk to wait for, an update goes to the solver on the thread that brought it, which saves waking another.
    private readonly Channel<Submission> _queue =
        Channel.CreateUnbounded<Submission>(new UnboundedChannelOptions { SingleReader = true, AllowSynchronousContinuations = store is null });

    private readonly RecentIds _ids = new(RememberedIds);
    private readonly Dictionary<string, string> _cursors = [];
    private readonly Lock _committed = new();
    private long _sequence;
    private int _depth;

    public long Sequence => Volatile.Read(ref _sequence);

    public int Depth => Volatile.Read(ref _depth);

    /// <summary>Why the last attempt to store failed; null if it did not.</summary>
    public string? StoreFault { get; private set; }

    /// <summary>Takes up where the store left off.</summary>
    /// <exception cref="InputException">The store holds an update that the model refuses, or lacks one.</exception>
    public void Recover()
    {
        foreach (StoredUpdate stored in store?.ReadUpdates() ?? [])
        {
            if (_sequence > 0 && stored.Sequence != _sequence + 1)
                throw new InputException($"the state of {engine.Model.Name} lacks update {_sequence + 1}");
            Update update = engine.Live.Read(stored.Json, int.MaxValue);
            engine.Live.Commit(update);
            _sequence = stored.Sequence;
        }

        foreach ((string id, long sequence) in store?.ReadIds() ?? [])
            _ids.Add(id, sequence);
        foreach ((string feed, string cursor) in store?.ReadCursors() ?? [])
            _cursors[feed] = cursor;
        Update state = engine.Live.Committed();
        engine.Live.Admit(state);
        _depth = Weight(state);
        engine.Enqueue(state, _sequence);
    }

    /// <summary>All the accepted updates as one, and the last one's sequence.</summary>
    public (Update State, long Sequence) Snapshot()
    {
        lock (_committed)
            return (engine.Live.Committed(), _sequence);
    }

    public string? CursorOf(string feed)
    {
        lock (_committed)
            return _cursors.GetValueOrDefault(feed);
    }

    /// <summary>Queues updates, which will be stored together or not at all.</summary>
    /// <returns>Their verdicts, or null if the queue is full. The task fails with an <see cref="UnavailableException"/>.</returns>
    public Task<Verdict[]>? TrySubmit(IReadOnlyList<(Update Update, string Json)> updates, (string Feed, string Cursor)? cursor = null)
    {
        if (engine.Board.Closure is { } reason)
            return Task.FromException<Verdict[]>(new UnavailableException(reason.Message, reason));
        int weight = updates.Sum(entry => Weight(entry.Update));
        if (Interlocked.Add(ref _depth, weight) is var depth && depth > Capacity && depth > weight)
        {
            Interlocked.Add(ref _depth, -weight);
            return null;
        }

        var submission = new Submission(updates, cursor);
        return _queue.Writer.TryWrite(submission) ? submission.Done.Task : Task.FromException<Verdict[]>(new UnavailableException("the service is stopping"));
    }

    /// <summary>Makes room for updates that are no longer waiting.</summary>
    public void Release(Update update) => Interlocked.Add(ref _depth, -Weight(update));

    /// <summary>Takes no more. <see cref="RunAsync"/> ends once those already queued are stored.</summary>
    public void Complete() => _queue.Writer.TryComplete();

    public async Task RunAsync()
    {
        var batch = new List<Submission>();
        while (await _queue.Reader.WaitToReadAsync().ConfigureAwait(false))
        {
            while (_queue.Reader.TryRead(out Submission? submission))
                batch.Add(submission);
            Process(batch);
            batch.Clear();
            if (store is { WantsCheckpoint: true })
                TryStore(() => store.Checkpoint(new StoredUpdate(_sequence, engine.Live.Write(Snapshot().State)), RememberedIds));
        }
    }

    private static int Weight(Update update) => 1 + (update.Size / 100);

    private void Process(List<Submission> batch)
    {
        var accepted = new List<(Update Update, StoredUpdate Stored)>();
        var fresh = new Dictionary<string, long>();
        Verdict[][] verdicts = [.. batch.Select(submission => submission.Updates.Select(entry => Judge(entry.Update, entry.Json, accepted, fresh)).ToArray())];
        (string Feed, string Cursor)[] cursors = [.. batch.Select(submission => submission.Cursor).OfType<(string, string)>()];
        if (store is not null && accepted.Count + cursors.Length > 0 && !TryStore(() => store.Append([.. accepted.Select(entry => entry.Stored)], cursors)))
        {
            engine.Live.RollBack();
            accepted.ForEach(entry => Release(entry.Update));
            batch.ForEach(submission => submission.Done.SetException(new UnavailableException(StoreFault!)));
            return;
        }

        lock (_committed)
        {
            foreach ((Update update, StoredUpdate stored) in accepted)
            {
                engine.Live.Commit(update);
                engine.Enqueue(update, _sequence = stored.Sequence);
                if (stored.Id is { } id)
                    _ids.Add(id, stored.Sequence);
            }

            foreach ((string feed, string cursor) in cursors)
                _cursors[feed] = cursor;
        }

        for (int i = 0; i < batch.Count; i++)
            batch[i].Done.SetResult(verdicts[i]);
    }

    private Verdict Judge(Update update, string json, List<(Update, StoredUpdate)> accepted, Dictionary<string, long> fresh)
    {
        if (update.Id is { } id && (_ids.TryFind(id, out long first) || fresh.TryGetValue(id, out first)))
        {
            Release(update);
            return new Verdict(first, IsDuplicate: true);
        }

        try
        {
            engine.Live.Admit(update);
        }
        catch (InputException refusal)
        {
            Release(update);
            return new Verdict(0, Refusal: refusal);
        }

        long sequence = _sequence + accepted.Count + 1;
        accepted.Add((update, new StoredUpdate(sequence, json, update.Id)));
        if (update.Id is not null)
            fresh[update.Id] = sequence;
        return new Verdict(sequence);
    }

    private bool TryStore(Action write)
    {
        try
        {
            write();
            StoreFault = null;
        }
        catch (Exception e) when (e is IOException or System.Data.Common.DbException)
        {
            if (StoreFault is null)
                LogStoreFault(engine.Model.Name, e.Message);
            StoreFault = e.Message;
        }

        return StoreFault is null;
    }

    [LoggerMessage(LogLevel.Error, "{Model} refuses updates until it can store them: {Reason}")]
    private partial void LogStoreFault(string model, string reason);

    private sealed record Submission(IReadOnlyList<(Update Update, string Json)> Updates, (string Feed, string Cursor)? Cursor)
    {
        public TaskCompletionSource<Verdict[]> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
