using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// The submissions that share one write to the log. Each update is judged as it is added, against the committed state and the
/// updates before it in the group. The verdicts are provisional until the write has succeeded.
/// </summary>
/// <param name="admission">Judges the updates. It has admitted exactly the committed ones.</param>
/// <param name="committed">What the group follows.</param>
/// <param name="backlog">Has room reserved for each update that is added.</param>
/// <param name="time">The time at which the updates are accepted.</param>
internal sealed class CommitGroup(Admission admission, CommittedState committed, Backlog backlog, DateTimeOffset time)
{
    private readonly List<(Submission Submission, Verdict[] Verdicts)> _members = [];
    private readonly Dictionary<string, long> _sequencesById = [];

    /// <summary>The updates that will be committed, in the order of their sequences.</summary>
    public List<Update> Accepted { get; } = [];

    /// <summary>The ids and cursors that will be committed. <see cref="ToEntry"/> adds the updates.</summary>
    public LogEntry Entry { get; } = LogEntry.Empty();

    /// <summary>Whether there is anything to store. A cursor must be stored even if all of its updates were refused.</summary>
    public bool NeedsWrite => Accepted.Count > 0 || Entry.Cursors.Count > 0;

    /// <summary>Adds an update of its own for the overlays that are due to start or end, if any are. It comes first.</summary>
    public void AddTransition(ChangeFormat format)
    {
        bool isDue = committed.NextTransition <= time;
        if (!isDue)
            return;
        Update transition = format.CreateTransition(time);
        backlog.Reserve(transition);
        Judge(transition);
    }

    public void Add(Submission submission)
    {
        var verdicts = new Verdict[submission.Updates.Count];
        for (int i = 0; i < verdicts.Length; i++)
            verdicts[i] = Judge(submission.Updates[i]);
        foreach (FeedCursor cursor in submission.Cursors)
            Entry.Cursors[cursor.Feed] = cursor.Position;
        _members.Add((submission, verdicts));
    }

    /// <summary>What must be in the log before anyone is acknowledged.</summary>
    public LogEntry ToEntry(ChangeFormat format) => Entry with
    {
        Updates = [.. Accepted.Select((update, i) => new StoredUpdate(committed.Sequence + i + 1, format.WriteStored(update)))],
    };

    /// <summary>Gives each caller its verdicts, once the group is committed.</summary>
    public void Acknowledge()
    {
        foreach ((Submission submission, Verdict[] verdicts) in _members)
            submission.Completion.SetResult(verdicts);
    }

    /// <summary>Fails every caller, because the group could not be stored.</summary>
    public void Abort(string reason)
    {
        foreach (Update update in Accepted)
            backlog.Release(update);
        foreach ((Submission submission, _) in _members)
            submission.Completion.SetException(new UnavailableException(reason));
    }

    private Verdict Judge(Update update)
    {
        if (FindOriginal(update.Id) is { } original)
        {
            backlog.Release(update);
            return new Verdict(original, IsDuplicate: true);
        }

        try
        {
            update.Time = time;
            admission.Admit(update);
        }
        catch (InputException refusal)
        {
            backlog.Release(update);
            return new Verdict(Sequence: 0, Refusal: refusal);
        }

        long sequence = committed.Sequence + Accepted.Count + 1;
        Accepted.Add(update);
        if (update.Id is { } id)
        {
            _sequencesById[id] = sequence;
            Entry.Ids.Add(new StoredId(sequence, id));
        }

        return new Verdict(sequence);
    }

    /// <summary>The sequence of an earlier update with this id, whether it is committed or in this group.</summary>
    private long? FindOriginal(string? id)
    {
        if (id is null)
            return null;
        if (committed.TryFindId(id, out long sequence))
            return sequence;
        return _sequencesById.TryGetValue(id, out sequence) ? sequence : null;
    }
}
