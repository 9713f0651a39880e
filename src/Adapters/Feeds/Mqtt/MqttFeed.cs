using MQTTnet;
using ViRealtime.Adapters.Mqtt;

namespace ViRealtime.Adapters.Feeds.Mqtt;

/// <summary>
/// Takes a model's updates from <c>virealtime/{name}/updates</c>, and publishes its summaries, retained, to
/// <c>virealtime/{name}/summary</c>. Each model has a session of its own, so that a busy one holds up no other.
/// </summary>
/// <remarks>
/// A message is acknowledged only after its update is stored, and the broker keeps the session, with all that is unacknowledged,
/// while the service is away. The feed's cursor names the session, so that it is noticed if the broker has lost that.
/// </remarks>
internal sealed class MqttFeed : IFeed
{
    private const string Kind = "mqtt ";

    private readonly Func<MqttClientOptionsBuilder> _configure;
    private readonly string _clientId;
    private readonly string _topicPrefix;

    /// <exception cref="InputException">The settings are wrong.</exception>
    public MqttFeed(MqttSettings settings, string model, string folder)
    {
        Uri url = MqttConnector.ParseUrl(settings);
        if (model.AsSpan().ContainsAny('+', '#'))
            throw new InputException($"the model's name {InputException.Quote(model)} cannot be part of an MQTT topic");

        // Certificates are read for each connection. They are read here too, so that a wrong one is refused at the start.
        _configure = () => MqttConnector.Configure(url, settings, folder);
        _configure();
        _clientId = $"{settings.ClientId ?? $"virealtime-{Environment.MachineName}"}-{model}";
        _topicPrefix = $"virealtime/{model}";
        Name = Kind + url.Authority;
    }

    public string Name { get; }

    private string UpdatesTopic => $"{_topicPrefix}/updates";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        await context.AdoptCursorAsync(Kind, _ => true, cancellation).ConfigureAwait(false);
        MqttSession session = await OpenAsync(_clientId, endsSession: false, cancellation).ConfigureAwait(false);
        await using (session.ConfigureAwait(false))
        {
            var stored = MqttCursor.Read(context.Cursor);
            bool isSameSession = stored?.ClientId == _clientId;
            if (isSameSession && !session.Terms.IsSessionPresent)
                ReportLostSession(context, _clientId);
            await SubscribeAsync(session, context, cancellation).ConfigureAwait(false);

            // The new session has subscribed before the former one stops, so no update falls between them.
            if (stored is not null && !isSameSession)
                await EndFormerSessionAsync(stored, context, cancellation).ConfigureAwait(false);
            MqttCursor cursor = isSameSession ? stored! : new MqttCursor(MqttCursor.NoMessage, _clientId);
            if (!isSameSession)
                await context.SubmitAsync(Array.Empty<string>(), cursor.ToText(), cancellation).ConfigureAwait(false);
            context.ReportConnected();

            // Release 0.1.0 stored no cursor, so a state that has updates and finds a session has probably used it.
            bool takesRetained = stored is null && (!session.Terms.IsSessionPresent || context.Sequence == 0);
            await Loops.RunAsync(
                cancellation,
                new MqttReceiver(session, cursor, takesRetained, context).ReceiveAsync,
                token => MqttSummaries.PublishAsync(session, $"{_topicPrefix}/summary", context, token)).ConfigureAwait(false);
        }
    }

    private static void ReportLostSession(FeedContext context, string clientId) =>
        context.ReportLoss($"the broker no longer has the session '{clientId}', so any updates sent meanwhile are lost");

    private Task<MqttSession> OpenAsync(string clientId, bool endsSession, CancellationToken cancellation) =>
        MqttSession.OpenAsync(_configure, clientId, endsSession, cancellation);

    private async Task SubscribeAsync(MqttSession session, FeedContext context, CancellationToken cancellation)
    {
        bool isAtLeastOnce = await session.SubscribeAsync(UpdatesTopic, cancellation).ConfigureAwait(false);
        if (!isAtLeastOnce)
            context.Warn("the broker grants only QoS 0, so updates can be lost");
        if (!session.IsVersion5)
            context.Warn("the broker speaks only MQTT 3.1.1, so only its own queue holds the updates that wait");
        if (session.Terms.SessionExpiryInterval is > 0 and < uint.MaxValue and var seconds)
            context.Warn($"the broker keeps the session, and the updates for it, for only {seconds} seconds after it is left");
    }

    /// <summary>Takes the updates that wait under the client id which the state last had, and has the broker drop it.</summary>
    private async Task EndFormerSessionAsync(MqttCursor former, FeedContext context, CancellationToken cancellation)
    {
        context.Warn($"the client id has changed, so the session '{former.ClientId}' is emptied and ended");
        MqttSession session;
        try
        {
            session = await OpenAsync(former.ClientId, endsSession: false, cancellation).ConfigureAwait(false);
        }
        catch (IOException refusal)
        {
            context.ReportLoss($"any updates in the session '{former.ClientId}' are lost: {refusal.Message}");
            return;
        }

        await using (session.ConfigureAwait(false))
        {
            if (!session.Terms.IsSessionPresent)
                ReportLostSession(context, former.ClientId);
            await session.Client.UnsubscribeAsync(UpdatesTopic, cancellation).ConfigureAwait(false);
            await new MqttReceiver(session, former, takesRetained: false, context).DrainAsync(cancellation).ConfigureAwait(false);
        }

        MqttSession ending = await OpenAsync(former.ClientId, endsSession: true, cancellation).ConfigureAwait(false);
        await ending.DisposeAsync().ConfigureAwait(false);
    }
}
