using System.Text;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// What a model's log amounts to, held in memory: the changes in force, the last update's sequence, the recent ids and the feeds'
/// cursors. Committing an update here is also what hands it to the solver.
/// </summary>
/// <remarks>Only the <see cref="Sequencer"/> changes it. Any thread may read it.</remarks>
internal sealed class CommittedState(ModelEngine engine)
{
    /// <summary>How many ids are remembered. An update that is sent again after more than this is applied again.</summary>
    private const int RememberedIds = 100_000;

    private readonly RecentIds _ids = new(RememberedIds);
    private readonly Dictionary<string, string?> _cursors = [];
    private readonly Lock _gate = new();
    private Layers _inForce = engine.Live.Recover([]);
    private long _sequence;

    /// <summary>The sequence of the last committed update; 0 before the first.</summary>
    public long Sequence => Volatile.Read(ref _sequence);

    /// <inheritdoc cref="Layers.NextTransition"/>
    public DateTimeOffset? NextTransition => Read(static inForce => inForce.NextTransition);

    /// <summary>The cursors that were last committed, by their feeds' names.</summary>
    public Dictionary<string, string?> Cursors
    {
        get
        {
            lock (_gate)
                return new(_cursors);
        }
    }

    /// <summary>Looks at the changes in force. No update is committed meanwhile, so it must be quick.</summary>
    public T Read<T>(Func<Layers, T> read)
    {
        lock (_gate)
            return read(_inForce);
    }

    /// <summary>A copy of the changes in force, and the sequence of the last update in them.</summary>
    public (Layers InForce, long Sequence) Snapshot()
    {
        lock (_gate)
            return (_inForce.Copy(), _sequence);
    }

    /// <summary>The cursor that was last committed for a feed; null if there is none.</summary>
    public string? CursorOf(string feed)
    {
        lock (_gate)
            return _cursors.GetValueOrDefault(feed);
    }

    /// <summary>Finds the sequence of a recent update by its id. It is for the sequencer alone.</summary>
    public bool TryFindId(string id, out long sequence) => _ids.TryFind(id, out sequence);

    /// <summary>Takes back all that a log holds. It comes before any commit.</summary>
    /// <exception cref="InputException">The log is damaged.</exception>
    public void Restore(StoredLog log, bool isModelEdited)
    {
        IEnumerable<string> Records()
        {
            foreach ((int i, StoredUpdate stored) in log.Entries.Updates.Index())
            {
                // The first update may be a checkpoint, and so may have any sequence.
                _sequence = i == 0 ? stored.Sequence : _sequence + 1;
                if (stored.Sequence != _sequence)
                    throw new InputException("it is missing");
                yield return stored.Json;
            }
        }

        try
        {
            _inForce = engine.Live.Recover(Records(), isModelEdited);
        }
        catch (InputException e)
        {
            throw new InputException($"{log.Place} is damaged at update {_sequence}: {e.Message}", e);
        }

        RememberIdsAndCursors(log.Entries);
    }

    /// <summary>Commits a group whose entry is in the log, and queues its updates for the solver.</summary>
    public void Commit(CommitGroup group)
    {
        lock (_gate)
        {
            foreach (Update update in group.Accepted)
            {
                Update effect = _inForce.Apply(update);
                _sequence++;
                engine.Enqueue(update, effect, _sequence);
            }

            RememberIdsAndCursors(group.Entry);
        }
    }

    /// <summary>One entry that can stand for the whole log.</summary>
    public LogEntry ToCheckpoint()
    {
        LogEntry checkpoint;
        Layers inForce;
        long sequence;
        lock (_gate)
        {
            checkpoint = new LogEntry([], [.. _ids.OldestFirst], Cursors);
            (inForce, sequence) = Snapshot();
        }

        checkpoint.Updates.Add(new StoredUpdate(sequence, Encoding.UTF8.GetString(inForce.Write(Wording.Stored).Span)));
        return checkpoint;
    }

    private void RememberIdsAndCursors(LogEntry entry)
    {
        foreach (StoredId id in entry.Ids)
            _ids.Add(id);
        foreach ((string feed, string? cursor) in entry.Cursors)
        {
            if (cursor is null)
                _cursors.Remove(feed);
            else
                _cursors[feed] = cursor;
        }
    }
}
