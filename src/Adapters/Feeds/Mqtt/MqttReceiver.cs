using MQTTnet;
using ViRealtime.Adapters.Formats.Updates;

namespace ViRealtime.Adapters.Feeds.Mqtt;

/// <summary>Takes the messages of one connection to the model, each once, and acknowledges each after it is stored.</summary>
/// <param name="session">The connection.</param>
/// <param name="cursor">What was stored last from this session.</param>
/// <param name="takesRetained">Whether a retained message is news, as it is only to a state that never had a session.</param>
/// <param name="context">The model.</param>
internal sealed class MqttReceiver(MqttSession session, MqttCursor cursor, bool takesRetained, FeedContext context)
{
    private const int MostInBatch = 256;

    /// <summary>How many messages Mosquitto and EMQX queue for a session by default, before they drop some unannounced.</summary>
    private const int UsualQueueLimit = 1000;

    /// <summary>What comes within this time after connecting is taken to have been queued.</summary>
    private static readonly TimeSpan BacklogTime = TimeSpan.FromSeconds(2);

    /// <summary>A broker that sends nothing for this long has sent all that it had kept.</summary>
    private static readonly TimeSpan QuietTime = TimeSpan.FromSeconds(1);

    private readonly long _connectedAt = context.Time.GetTimestamp();
    private long _taken;
    private bool _takesRetained = takesRetained;
    private bool _hasReportedOverflow;

    /// <summary>Takes messages until the connection ends.</summary>
    public async Task ReceiveAsync(CancellationToken cancellation)
    {
        while (await session.Inbox.WaitToReadAsync(cancellation).ConfigureAwait(false))
            await TakeBatchAsync(cancellation).ConfigureAwait(false);
    }

    /// <summary>Takes the messages that the broker had kept, and returns once no more come.</summary>
    public async Task DrainAsync(CancellationToken cancellation)
    {
        while (await session.WaitForMessageAsync(QuietTime, cancellation).ConfigureAwait(false))
            await TakeBatchAsync(cancellation).ConfigureAwait(false);
    }

    private async Task TakeBatchAsync(CancellationToken cancellation)
    {
        var batch = new List<MqttApplicationMessageReceivedEventArgs>();
        int storedBefore = _taken == 0 ? await ReadRedeliveredAsync(batch, cancellation).ConfigureAwait(false) : 0;
        while (batch.Count < MostInBatch && session.Inbox.TryRead(out MqttApplicationMessageReceivedEventArgs? message))
            batch.Add(message);
        _taken += batch.Count;
        CheckForOverflow();

        List<MqttApplicationMessageReceivedEventArgs> news = batch[storedBefore..].FindAll(IsNews);
        if (news.Count > 0)
        {
            UpdateText[] updates = [.. news.Select(message => UpdateText.OfMessage(message.ApplicationMessage.Payload))];
            string position = (cursor with { LastMessage = MqttCursor.Identify(news[^1]) }).ToText();
            await context.SubmitAsync(updates, position, cancellation).ConfigureAwait(false);
        }

        foreach (MqttApplicationMessageReceivedEventArgs message in batch)
            await message.AcknowledgeAsync(cancellation).ConfigureAwait(false);
    }

    /// <summary>Reads the messages that the broker sends a second time, and returns how many of them had been stored.</summary>
    /// <remarks>
    /// They come first and in their order, since it had no acknowledgement for them. So if the last stored one is among them, all
    /// up to it were stored. If it is not, none was.
    /// </remarks>
    private async Task<int> ReadRedeliveredAsync(
        List<MqttApplicationMessageReceivedEventArgs> batch, CancellationToken cancellation)
    {
        while (session.Inbox.TryPeek(out MqttApplicationMessageReceivedEventArgs? next) && next.ApplicationMessage.Dup)
        {
            batch.Add(await session.Inbox.ReadAsync(cancellation).ConfigureAwait(false));
            if (MqttCursor.Identify(next) == cursor.LastMessage)
                return batch.Count;
            await session.WaitForMessageAsync(QuietTime, cancellation).ConfigureAwait(false);
        }

        return 0;
    }

    // A message has the retain flag only if it is sent because we have subscribed, and so may be of any age. An empty message is
    // how a publisher clears the retained one.
    private bool IsNews(MqttApplicationMessageReceivedEventArgs message)
    {
        if (message.ApplicationMessage.Payload.IsEmpty)
            return false;
        if (!message.ApplicationMessage.Retain || _takesRetained)
        {
            // What was queued for the session comes before the retained message, and is newer.
            _takesRetained = false;
            return true;
        }

        if (!session.Terms.IsSessionPresent)
            context.Warn("the topic's retained update is not applied, since it may be older than the state");
        return false;
    }

    // The protocol has no way to tell of dropped messages. But a broker drops them only once a limit is reached, which shows.
    private void CheckForOverflow()
    {
        bool isBacklog = session.Terms.IsSessionPresent && context.Time.GetElapsedTime(_connectedAt) < BacklogTime;
        int limit = isBacklog ? UsualQueueLimit : MqttSession.MostInFlight - UsualQueueLimit;
        long waiting = session.Inbox.Count + (isBacklog ? _taken : 0);
        if (waiting < limit || _hasReportedOverflow)
            return;
        _hasReportedOverflow = true;
        context.ReportLoss($"{limit} updates or more were waiting, so the broker may have dropped some; "
            + "check its limit, which in Mosquitto is max_queued_messages");
    }
}
