using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds;

/// <summary>A feed's way into the service.</summary>
public abstract class FeedContext
{
    /// <summary>The largest update that a feed or an HTTP request may bring.</summary>
    internal const int MostBytes = 4 << 20;

    internal FeedContext()
    {
    }

    /// <summary>The model that the feed is for.</summary>
    public abstract Model Model { get; }

    /// <summary>The cursor that was last stored with this feed's updates, also before a restart; null if there is none.</summary>
    public abstract string? Cursor { get; }

    internal abstract TimeProvider Time { get; }

    /// <summary>How many updates the model has accepted, from whatever source.</summary>
    internal abstract long Sequence { get; }

    /// <summary>The model's overlays, from whatever source.</summary>
    internal abstract OverlayTerms[] Overlays { get; }

    /// <summary>Reports that the feed has reached its source.</summary>
    public abstract void ReportConnected();

    /// <summary>Counts and logs a message that the feed itself could make nothing of.</summary>
    public abstract void Reject(string reason);

    /// <summary>
    /// Submits updates in order, waits if the queue is full, and completes once they are stored. A bad one is counted, logged
    /// and skipped. If storing fails, none is accepted, and this throws.
    /// </summary>
    /// <param name="updates">The updates, each as JSON.</param>
    /// <param name="cursor">Where the feed has come to. It is stored with them, in one transaction.</param>
    /// <param name="cancellation">Stops the wait for room in the queue. What is queued is stored regardless.</param>
    public Task SubmitAsync(IEnumerable<string> updates, string? cursor = null, CancellationToken cancellation = default) =>
        SubmitAsync([.. updates.Select(json => new UpdateText(0, json))], cursor, cancellation);

    /// <summary>Submits typed changes as one update. If any is wrong, the update is counted, logged and skipped.</summary>
    /// <param name="changes">The changes, of the type that the model's solver takes. They name rows by position, from 0.</param>
    /// <param name="cursor">Where the feed has come to. It is stored with them, in one transaction.</param>
    /// <param name="cancellation">Stops the wait for room in the queue. What is queued is stored regardless.</param>
    /// <exception cref="ArgumentException">The model takes another type of change.</exception>
    public Task SubmitChangesAsync<TChange>(
        IEnumerable<TChange> changes, string? cursor = null, CancellationToken cancellation = default)
        where TChange : struct
    {
        try
        {
            return SubmitAsync([Model.WriteUpdate(changes)], cursor, cancellation);
        }
        catch (InputException e)
        {
            return RejectAndMoveOnAsync(e.Message, cursor, cancellation);
        }
    }

    /// <summary>The model's newest solution, and then each later one. A reader that falls behind misses the older ones.</summary>
    public abstract IAsyncEnumerable<Solution> SubscribeAsync(CancellationToken cancellation = default);

    internal abstract Task SubmitAsync(IReadOnlyList<UpdateText> updates, string? cursor, CancellationToken cancellation);

    /// <summary>Submits the updates of one document, unless it is mostly something else.</summary>
    /// <exception cref="InputException">It is, and neither an update nor the cursor has been stored.</exception>
    internal abstract Task SubmitDocumentAsync(IReadOnlyList<UpdateText> updates, string cursor, CancellationToken cancellation);

    /// <summary>Submits a feed's last updates, and drops its cursor with them.</summary>
    internal abstract Task RetireAsync(IEnumerable<string> updates, CancellationToken cancellation);

    /// <summary>
    /// If the feed has no cursor, takes over that of a feed which is no longer configured. So a feed goes on from where it was
    /// after its file has moved or its URL has changed, although its name changes with them.
    /// </summary>
    /// <param name="kind">What the names of such feeds start with.</param>
    /// <param name="fits">Whether a cursor can be this feed's.</param>
    /// <param name="cancellation">Stops the wait for room in the queue.</param>
    internal abstract Task AdoptCursorAsync(string kind, Func<string, bool> fits, CancellationToken cancellation);

    /// <summary>Reports a good message that has led to no update.</summary>
    internal abstract void ReportGoodMessage();

    /// <summary>Reports that the source is out of order, for a feed that goes on watching it.</summary>
    internal abstract void ReportFailing(string reason);

    /// <summary>Counts a whole document as one rejection, and reports the feed as failing until it is connected again.</summary>
    internal abstract void RefuseDocument(string reason);

    /// <summary>Counts parts of a good message as rejected, and logs only the first few.</summary>
    internal abstract void RejectAll(IReadOnlyList<string> reasons);

    internal abstract void Warn(string warning);

    /// <summary>Tells the operator that updates have been lost, or may have been.</summary>
    internal abstract void ReportLoss(string loss);

    // The rejection comes last, since a feed's first submission clears its last error.
    private async Task RejectAndMoveOnAsync(string reason, string? cursor, CancellationToken cancellation)
    {
        await SubmitAsync(Array.Empty<UpdateText>(), cursor, cancellation).ConfigureAwait(false);
        Reject(reason);
    }
}
