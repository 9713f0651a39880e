using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Feeds;

/// <summary>One feed's state and counts, which it logs as they change.</summary>
internal sealed partial class FeedHealth(string name, string model, ILogger log)
{
    /// <summary>How many unused fields are warned of, so that a sender cannot fill the log or the memory with them.</summary>
    private const int MostFieldsNamed = 20;

    private readonly HashSet<string> _unreadFields = [];
    private long _accepted;
    private long _duplicates;
    private long _rejected;
    private long _turnedAway;

    public string Name => name;

    public FeedState State { get; set; }

    /// <summary>Hears the reason for every rejection, whether or not it is logged.</summary>
    public Action<string>? Rejected { get; init; }

    /// <summary>Hears every warning.</summary>
    public Action<string>? Warned { get; init; }

    /// <summary>Why it is failing or, if it is not, why it last rejected a message.</summary>
    public string? LastError { get; private set; }

    /// <summary>How many updates met each outcome. The outcomes' names are published, in JSON and as labels of metrics.</summary>
    public (string Outcome, long Count)[] Counts =>
        [("accepted", _accepted), ("duplicate", _duplicates), ("rejected", _rejected), ("unavailable", _turnedAway)];

    public IEnumerable<Fact> Facts =>
    [
        new("name", name), new("state", State.PublishedName()),
        .. Counts.Select(entry => new Fact(entry.Outcome, entry.Count)), new("lastError", LastError),
    ];

    /// <summary>Counts an update that was accepted, or was a duplicate.</summary>
    public void Count(Verdict verdict)
    {
        if (verdict.IsDuplicate)
            Interlocked.Increment(ref _duplicates);
        else
            Interlocked.Increment(ref _accepted);
    }

    /// <summary>Counts an update that the model could not take, through no fault of the update.</summary>
    public void CountTurnedAway() => Interlocked.Increment(ref _turnedAway);

    public void Reject(string reason)
    {
        Interlocked.Increment(ref _rejected);
        LastError = reason;
        Rejected?.Invoke(reason);
        LogRejected(model, name, reason);
    }

    /// <summary>Counts many rejections, and logs only the first few.</summary>
    public void RejectAll(IReadOnlyList<string> reasons)
    {
        Interlocked.Add(ref _rejected, reasons.Count);
        foreach (string reason in reasons)
            Rejected?.Invoke(reason);
        foreach (string reason in ReadingReport.Abridge(reasons))
        {
            LastError = reason;
            LogRejected(model, name, reason);
        }
    }

    public void Connect()
    {
        if (State == FeedState.Connected)
            return;
        State = FeedState.Connected;
        LastError = null;
        LogConnected(model, name);
    }

    // A source that stays down for hours is logged once.
    public void Fail(string reason)
    {
        if (State != FeedState.Failing || reason != LastError)
            LogFailing(model, name, reason);
        State = FeedState.Failing;
        LastError = reason;
    }

    public void Warn(string warning)
    {
        Warned?.Invoke(warning);
        LogWarning(model, name, warning);
    }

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

    [LoggerMessage(LogLevel.Warning, "{Model}: rejected an update from {Feed}: {Reason}")]
    private partial void LogRejected(string model, string feed, string reason);

    [LoggerMessage(LogLevel.Information, "{Model}: {Feed} is connected")]
    private partial void LogConnected(string model, string feed);

    [LoggerMessage(LogLevel.Warning, "{Model}: {Feed} is failing, and will be tried again: {Reason}")]
    private partial void LogFailing(string model, string feed, string reason);

    [LoggerMessage(LogLevel.Warning, "{Model}: {Feed}: {Warning}")]
    private partial void LogWarning(string model, string feed, string warning);
}
