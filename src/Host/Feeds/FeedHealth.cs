using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting.Feeds;

/// <summary>One feed's state and counts, which it logs as they change.</summary>
internal sealed partial class FeedHealth(string name, Model model, TimeProvider time, ILogger log)
{
    /// <summary>How many unused fields are warned of, so that a sender cannot fill the log or the memory with them.</summary>
    private const int MostFieldsNamed = 20;

    /// <summary>After this many bad messages in a row a feed is giving nonsense. Fewer may be a slip among good ones.</summary>
    private const int RejectionsInNonsense = 3;

    /// <summary>A reason may name ids that a sender chose, so it is cut at this many characters.</summary>
    private const int LongestReason = 1000;

    private readonly BoundedLog _log = new(log, $"{model.Name}: {name}", time);
    private readonly HashSet<string> _unreadFields = [];
    private readonly DateTimeOffset _startedAt = time.GetUtcNow();
    private long _accepted;
    private long _duplicates;
    private long _rejected;
    private long _turnedAway;
    private int _rejectedInRow;
    private string? _lastError;
    private GoodMessage? _lastGood;

    public string Name => name;

    /// <summary>Whether the feed can reach its source. That says nothing of what the source gives.</summary>
    public FeedState Connection { get; set; }

    /// <summary>How long it may bring nothing good before it counts as silent; null for any time.</summary>
    public TimeSpan? LongestSilence { get; init; }

    /// <summary>Whether it stands for any number of senders, whose faults say nothing of each other.</summary>
    public bool IsShared { get; init; }

    /// <summary>Hears the reason for every rejection, whether or not it is logged.</summary>
    public Action<string>? Rejected { get; init; }

    /// <summary>Hears every warning.</summary>
    public Action<string>? Warned { get; init; }

    /// <summary>What users are told. A feed is connected only if its source is there, is speaking, and makes sense.</summary>
    public FeedState State
    {
        get
        {
            if (Connection != FeedState.Connected || IsShared)
                return Connection;
            if (IsGivingNonsense)
                return FeedState.Failing;
            return time.GetUtcNow() - (LastGoodAt ?? _startedAt) > LongestSilence ? FeedState.Silent : FeedState.Connected;
        }
    }

    /// <summary>When it last brought something that could be used; null if it has not since the model started.</summary>
    public DateTimeOffset? LastGoodAt => _lastGood?.Time;

    /// <summary>How many updates met each outcome. The outcomes' names are published, in JSON and as labels of metrics.</summary>
    public (string Outcome, long Count)[] Counts =>
        [("accepted", _accepted), ("duplicate", _duplicates), ("rejected", _rejected), ("unavailable", _turnedAway)];

    public IEnumerable<Fact> Facts =>
    [
        new("name", name),
        new("state", State.PublishedName()),
        .. Counts.Select(entry => new Fact(entry.Outcome, entry.Count)),
        new("lastError", _lastError),
        new("lastGoodAt", Times.Write(LastGoodAt)),
        new("lastGoodUpdate", _lastGood?.Update is { } update ? model.Changes.WriteExcerpt(update) : null),
    ];

    private bool IsGivingNonsense => _rejectedInRow >= (_lastGood is null ? 1 : RejectionsInNonsense);

    /// <summary>Marks an update as this feed's, and warns of each field that is not used, the first time that it comes.</summary>
    public void Receive(Update update)
    {
        if (update.Overlay is { } terms)
            update.Overlay = terms with { Source = name };
        foreach (string field in update.UnreadFields)
        {
            lock (_unreadFields)
            {
                if (_unreadFields.Count >= MostFieldsNamed)
                    return;
                bool isNew = _unreadFields.Add(field);
                if (isNew)
                    Warn(Update.DescribeUnread(field));
            }
        }
    }

    /// <summary>Counts an update that was accepted, or was a duplicate.</summary>
    public void Count(Update update, Verdict verdict)
    {
        if (verdict.IsDuplicate)
            Interlocked.Increment(ref _duplicates);
        else
            Interlocked.Increment(ref _accepted);
        NoteGoodMessage(update);
        if (update.DescribeLateness() is { } lateness)
            Warn(lateness);
    }

    /// <summary>Notes that the source has made sense, and the update that came of it if one did.</summary>
    public void NoteGoodMessage(Update? update = null)
    {
        _lastGood = new GoodMessage(time.GetUtcNow(), update ?? _lastGood?.Update);
        _rejectedInRow = 0;
    }

    /// <summary>Counts an update that the model could not take, through no fault of the update.</summary>
    public void CountTurnedAway() => Interlocked.Increment(ref _turnedAway);

    public void Reject(string reason)
    {
        Interlocked.Increment(ref _rejected);
        _rejectedInRow = Math.Min(_rejectedInRow + 1, RejectionsInNonsense);
        _lastError = Shorten(reason);
        Rejected?.Invoke(reason);
        LogRejected(model.Name, name, _lastError);
    }

    /// <summary>Counts parts of a good message as rejected, and logs only the first few.</summary>
    public void RejectAll(IReadOnlyList<string> reasons)
    {
        Interlocked.Add(ref _rejected, reasons.Count);
        foreach (string reason in reasons)
            Rejected?.Invoke(reason);
        foreach (string reason in ReadingReport.Abridge(reasons))
        {
            _lastError = Shorten(reason);
            LogRejected(model.Name, name, _lastError);
        }
    }

    /// <summary>Counts a whole document as one rejection, however often it comes again, and fails.</summary>
    public void RefuseDocument(string reason)
    {
        if (!IsFailingFor(reason))
        {
            Interlocked.Increment(ref _rejected);
            Rejected?.Invoke(reason);
        }

        Fail(reason);
    }

    public void Connect()
    {
        if (Connection == FeedState.Connected)
            return;
        Connection = FeedState.Connected;
        if (!IsGivingNonsense)
            _lastError = null;
        LogConnected(model.Name, name);
    }

    // A source that stays down for hours is logged once.
    public void Fail(string reason)
    {
        if (IsFailingFor(reason))
            return;
        _lastError = Shorten(reason);
        Connection = FeedState.Failing;
        LogFailing(model.Name, name, _lastError);
    }

    public void Warn(string warning)
    {
        Warned?.Invoke(warning);
        LogWarning(model.Name, name, Shorten(warning));
    }

    private static string Shorten(string reason) => reason.Length > LongestReason ? $"{reason[..LongestReason]}…" : reason;

    private bool IsFailingFor(string reason) => Connection == FeedState.Failing && Shorten(reason) == _lastError;

    [LoggerMessage(LogLevel.Warning, "{Model}: rejected an update from {Feed}: {Reason}")]
    private partial void LogRejected(string model, string feed, string reason);

    [LoggerMessage(LogLevel.Information, "{Model}: {Feed} is connected")]
    private partial void LogConnected(string model, string feed);

    [LoggerMessage(LogLevel.Warning, "{Model}: {Feed} is failing, and will be tried again: {Reason}")]
    private partial void LogFailing(string model, string feed, string reason);

    [LoggerMessage(LogLevel.Warning, "{Model}: {Feed}: {Warning}")]
    private partial void LogWarning(string model, string feed, string warning);

    private sealed record GoodMessage(DateTimeOffset Time, Update? Update);
}
