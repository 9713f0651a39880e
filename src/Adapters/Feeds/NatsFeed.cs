using System.Globalization;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Stores.Nats;

namespace ViRealtime.Adapters.Feeds;

/// <summary>
/// Takes a model's updates from <c>virealtime.{name}.updates</c>, and publishes its summaries to
/// <c>virealtime.{name}.summary</c>.
/// </summary>
/// <remarks>
/// Producers write to a stream of their own, the inbox, which keeps their updates while the model has no owner. The owner checks
/// each update and moves it to the log. Its position in the inbox is the feed's cursor, and is stored in the same record as the
/// updates, so each is taken exactly once, whichever node reads next.
/// </remarks>
internal sealed class NatsFeed(Broker broker, NatsNames names) : IFeed
{
    /// <summary>How many messages the inbox holds before the server refuses producers.</summary>
    private const int MostInInbox = 100_000;

    /// <summary>How many messages are submitted together.</summary>
    private const int MostInBatch = 256;

    /// <summary>How much is taken before it is trimmed from the inbox, which costs a call to the server.</summary>
    private const int BytesBetweenTrims = 1 << 20;

    /// <summary>What each message counts for beside its bytes, so that many small ones lead to a trim too.</summary>
    private const int BytesForMessage = 1000;

    public string Name => "nats";

    /// <summary>How often to look whether the client has reconnected.</summary>
    private TimeSpan ConnectionPollInterval => broker.Settings.Lease / 10;

    /// <summary>
    /// The inbox. Its description is unique, and so tells it from an earlier stream of the same name, whose positions meant other
    /// messages.
    /// </summary>
    public ValueTask<INatsJSStream> FindOrCreateInboxAsync(CancellationToken cancellation)
    {
        var config = new StreamConfig(names.InboxStream, [names.InboxSubject])
        {
            Description = $"ViRealtime inbox {Guid.NewGuid():N}",
            MaxMsgs = MostInInbox,
            Discard = StreamConfigDiscard.New,
        };
        return broker.FindOrCreateAsync(config, cancellation);
    }

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        // The client reconnects by itself. Failing while it does so would only lengthen the pause before this feed's next run.
        while (!broker.IsConnected)
            await Task.Delay(ConnectionPollInterval, cancellation).ConfigureAwait(false);

        Task ReceiveAndPublishAsync(CancellationToken disconnected) =>
            Loops.RunAsync(disconnected, token => ReceiveAsync(context, token), token => PublishAsync(context, token));
        await broker.RunAsync(ReceiveAndPublishAsync, cancellation).ConfigureAwait(false);
    }

    /// <summary>A stored cursor is this, followed by the position of the last message that was taken.</summary>
    private static string CursorPrefix(INatsJSStream inbox) => $"{inbox.Info.Config.Description}@";

    /// <summary>The position of the last message that was taken from this very inbox, or cannot be any more.</summary>
    private static long FindLastTaken(INatsJSStream inbox, FeedContext context)
    {
        if (context.Cursor is not { } cursor)
        {
            // The log has been deleted to start afresh, and with it the record of what was taken and trimmed.
            long gone = Math.Max((long)inbox.Info.State.FirstSeq - 1, 0);
            if (gone > 0)
                context.ReportLoss($"the log has none of the first {gone} messages of {inbox.Info.Config.Name}, which are gone");
            return gone;
        }

        string prefix = CursorPrefix(inbox);
        if (cursor.StartsWith(prefix, StringComparison.Ordinal))
            return long.Parse(cursor.AsSpan(prefix.Length), CultureInfo.InvariantCulture);
        context.ReportLoss($"the stream {inbox.Info.Config.Name} has been replaced, and is read from its start");
        return 0;
    }

    /// <exception cref="InputException">The inbox has lost messages.</exception>
    private static void CheckForGap(INatsJSStream inbox, long lastTaken)
    {
        StreamState state = inbox.Info.State;
        if ((long)state.FirstSeq > lastTaken + 1)
            throw inbox.Gap($"message {lastTaken + 1}");
        if ((long)state.LastSeq < lastTaken)
            throw inbox.Gap($"messages after {state.LastSeq}");
    }

    private async Task ReceiveAsync(FeedContext context, CancellationToken cancellation)
    {
        INatsJSStream inbox = await FindOrCreateInboxAsync(cancellation).ConfigureAwait(false);
        long lastTaken = FindLastTaken(inbox, context);
        CheckForGap(inbox, lastTaken);
        context.ReportConnected();

        // The first message leads to a trim, which clears what an earlier run has left.
        long untrimmedBytes = BytesBetweenTrims;
        var batch = new List<UpdateText>();
        long next = lastTaken + 1;
        await foreach ((long position, byte[] data, bool isLast) in inbox.ReadAsync(next, cancellation).ConfigureAwait(false))
        {
            if (position != next)
                throw inbox.Gap($"message {next}");
            next++;
            batch.Add(UpdateText.OfMessage(new(data)));
            untrimmedBytes += data.Length + BytesForMessage;
            bool isTrimDue = untrimmedBytes >= BytesBetweenTrims;
            bool isBatchComplete = isLast || batch.Count >= MostInBatch || isTrimDue;
            if (!isBatchComplete)
                continue;

            string cursor = CursorPrefix(inbox) + position.ToString(CultureInfo.InvariantCulture);
            await context.SubmitAsync(batch, cursor, cancellation).ConfigureAwait(false);
            batch.Clear();
            if (isTrimDue)
            {
                await inbox.TrimAsync(position + 1, cancellation).ConfigureAwait(false);
                untrimmedBytes = 0;
            }
        }
    }

    private async Task PublishAsync(FeedContext context, CancellationToken cancellation)
    {
        await foreach (Solution solution in context.SubscribeAsync(cancellation).ConfigureAwait(false))
        {
            await broker.JetStream.Connection
                .PublishAsync(names.SummarySubject, solution.SummaryJson, cancellationToken: cancellation)
                .ConfigureAwait(false);
        }
    }
}
