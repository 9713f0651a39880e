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
        LogEntry found = store?.Read() ?? LogEntry.Empty();
        foreach (StoredUpdate stored in found.Updates)
        {
            if (_sequence > 0 && stored.Sequence != _sequence + 1)
                throw new InputException($"the state of {engine.Model.Name} lacks update {_sequence + 1}");
            engine.Live.Commit(ReadStored(stored));
            _sequence = stored.Sequence;
        }

        Remember(found);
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
            return Task.FromException<Verdict[]>(new UnavailableException(reason.Message, reason) { ChangedNothing = true });
        int weight = updates.Sum(entry => Weight(entry.Update));
        if (Interlocked.Add(ref _depth, weight) is var depth && depth > Capacity && depth > weight)
        {
            Interlocked.Add(ref _depth, -weight);
            return null;
        }

        var submission = new Submission(updates, cursor);
        return _queue.Writer.TryWrite(submission)
            ? submission.Done.Task
            : Task.FromException<Verdict[]>(new UnavailableException($"{engine.Model.Name} is stopping") { ChangedNothing = true });
    }

    /// <summary>Makes room for updates that are no longer waiting.</summary>
    public void Release(Update update) => Interlocked.Add(ref _depth, -Weight(update));

    /// <summary>Takes no more. <see cref="RunAsync"/> ends once those already queued are stored.</summary>
    public void Complete() => _queue.Writer.TryComplete();

    public async Task RunAsync()
    {
        if (store is { Match: StampMatch.EarlierReading })
            LogEarlierReading(engine.Model.Name, Sequence);
        if (store is { Match: not StampMatch.Same })
            await TryStoreAsync(_ => store.StampAsync(), LogEntry.Empty()).ConfigureAwait(false);

        var batch = new List<Submission>();
        while (await _queue.Reader.WaitToReadAsync().ConfigureAwait(false))
        {
            while (_queue.Reader.TryRead(out Submission? submission))
                batch.Add(submission);
            await ProcessAsync(batch).ConfigureAwait(false);
            batch.Clear();
            if (store is { WantsCheckpoint: true } && StoreFault is null)
            {
                var whole = new LogEntry([new StoredUpdate(_sequence, engine.Live.Write(Snapshot().State))], [.. _ids.OldestFirst], _cursors);
                await TryStoreAsync(store.CheckpointAsync, whole).ConfigureAwait(false);
            }
        }
    }

    private static int Weight(Update update) => 1 + (update.Size / 100);

    private Update ReadStored(StoredUpdate stored)
    {
        try
        {
            return engine.Live.ReadStored(stored.Json, reason => LogObsoleteChange(engine.Model.Name, stored.Sequence, reason));
        }
        catch (InputException e)
        {
            throw new InputException(
                $"the state of {engine.Model.Name} belongs to another version of the model, or is damaged: "
                + $"update {stored.Sequence} does not fit: {e.Message}",
                e);
        }
    }

    private async ValueTask ProcessAsync(List<Submission> batch)
    {
        (LogEntry entry, List<Update> accepted, Dictionary<string, long> fresh) = (LogEntry.Empty(), [], []);
        Verdict[][] verdicts = [.. batch.Select(submission => submission.Updates.Select(each => Judge(each.Update, each.Json, entry, accepted, fresh)).ToArray())];
        foreach ((string feed, string cursor) in batch.Select(submission => submission.Cursor).OfType<(string, string)>())
            entry.Cursors[feed] = cursor;
        if (store is not null && accepted.Count + entry.Cursors.Count > 0 && !await TryStoreAsync(store.AppendAsync, entry).ConfigureAwait(false))
        {
            engine.Live.RollBack();
            accepted.ForEach(Release);
            batch.ForEach(submission => submission.Done.SetException(new UnavailableException(StoreFault!)));
            return;
        }

        lock (_committed)
        {
            foreach (Update update in accepted)
            {
                engine.Live.Commit(update);
                engine.Enqueue(update, ++_sequence);
            }

            Remember(entry);
        }

        for (int i = 0; i < batch.Count; i++)
            batch[i].Done.SetResult(verdicts[i]);
    }

    private void Remember(LogEntry entry)
    {
        entry.Ids.ForEach(_ids.Add);
        foreach ((string feed, string cursor) in entry.Cursors)
            _cursors[feed] = cursor;
    }

    private Verdict Judge(Update update, string json, LogEntry entry, List<Update> accepted, Dictionary<string, long> fresh)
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
        accepted.Add(update);
        entry.Updates.Add(new StoredUpdate(sequence, json));
        if (update.Id is not null)
            entry.Ids.Add(new StoredId(fresh[update.Id] = sequence, update.Id));
        return new Verdict(sequence);
    }

    private async ValueTask<bool> TryStoreAsync(Func<LogEntry, ValueTask> write, LogEntry entry)
    {
        try
        {
            await write(entry).ConfigureAwait(false);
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

    [LoggerMessage(LogLevel.Warning, "{Model}: its state was stored by an earlier release, which read its files differently. "
        + "The updates up to {Sequence} are kept, but whether the files have changed since cannot be checked")]
    private partial void LogEarlierReading(string model, long sequence);

    [LoggerMessage(LogLevel.Warning, "{Model}: a change in the stored update {Sequence} has no effect any more: {Reason}")]
    private partial void LogObsoleteChange(string model, long sequence, string reason);

    private sealed record Submission(IReadOnlyList<(Update Update, string Json)> Updates, (string Feed, string Cursor)? Cursor)
    {
        public TaskCompletionSource<Verdict[]> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
