using System.Net.Sockets;
using System.Security.Authentication;
using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Exceptions;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace ViRealtime.Adapters.Feeds.Mqtt;

/// <summary>One connection to a session that the broker keeps: in MQTT 5 if the broker speaks it, or else in 3.1.1.</summary>
internal sealed class MqttSession : IAsyncDisposable
{
    /// <summary>
    /// How many messages the broker may send before we acknowledge any. It is the protocol's greatest, since a broker drops what
    /// it may neither send nor queue, and its queue is short: 1,000 messages in a default Mosquitto.
    /// </summary>
    public const ushort MostInFlight = ushort.MaxValue;

    /// <summary>How a broker of 3.1.1 refuses another version. MQTT 5 has no name for this code.</summary>
    private const MqttClientConnectResultCode UnacceptableVersion = (MqttClientConnectResultCode)1;

    private static readonly TimeSpan FarewellTimeout = TimeSpan.FromSeconds(1);

    private readonly Channel<MqttApplicationMessageReceivedEventArgs> _inbox =
        Channel.CreateBounded<MqttApplicationMessageReceivedEventArgs>(MostInFlight);

    private MqttSession(bool isVersion5)
    {
        IsVersion5 = isVersion5;
        Client.ApplicationMessageReceivedAsync += message =>
        {
            message.AutoAcknowledge = false;
            return _inbox.Writer.WriteAsync(message).AsTask();
        };
        Client.DisconnectedAsync += disconnection =>
        {
            string reason = disconnection.Exception?.Message ?? disconnection.Reason.ToString();
            _inbox.Writer.TryComplete(new IOException($"the connection ended: {reason}"));
            return Task.CompletedTask;
        };
    }

    public IMqttClient Client { get; } = new MqttClientFactory().CreateMqttClient();

    public bool IsVersion5 { get; }

    /// <summary>The broker's CONNACK. In 3.1.1 it says only whether the session was there.</summary>
    public MqttClientConnectResult Terms { get; private set; } = new();

    /// <summary>The messages that have come. It ends with an <see cref="IOException"/> when the connection does.</summary>
    public ChannelReader<MqttApplicationMessageReceivedEventArgs> Inbox => _inbox.Reader;

    /// <param name="configure">Gives the broker's address and the credentials.</param>
    /// <param name="clientId">The session's name.</param>
    /// <param name="endsSession">Whether to drop the session, and keep none after this connection.</param>
    /// <param name="cancellation">Stops the attempt.</param>
    public static async Task<MqttSession> OpenAsync(
        Func<MqttClientOptionsBuilder> configure, string clientId, bool endsSession, CancellationToken cancellation)
    {
        MqttClientOptionsBuilder Common() => configure().WithClientId(clientId).WithCleanStart(endsSession);
        try
        {
            MqttClientOptionsBuilder options = Common()
                .WithProtocolVersion(MqttProtocolVersion.V500)
                .WithSessionExpiryInterval(endsSession ? 0 : uint.MaxValue)
                .WithReceiveMaximum(MostInFlight);
            return await ConnectAsync(options.Build(), cancellation).ConfigureAwait(false);
        }
        catch (Exception e) when (MayMeanEarlierVersion(e) && !cancellation.IsCancellationRequested)
        {
            MqttClientOptionsBuilder options = Common().WithProtocolVersion(MqttProtocolVersion.V311);
            return await ConnectAsync(options.Build(), cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>Subscribes at QoS 1, and returns whether the broker has granted that and not only QoS 0.</summary>
    public async Task<bool> SubscribeAsync(string topic, CancellationToken cancellation)
    {
        MqttClientSubscribeResult result =
            await Client.SubscribeAsync(topic, MqttQualityOfServiceLevel.AtLeastOnce, cancellation).ConfigureAwait(false);
        MqttClientSubscribeResultCode granted = result.Items.Single().ResultCode;
        if (granted is not (MqttClientSubscribeResultCode.GrantedQoS0 or MqttClientSubscribeResultCode.GrantedQoS1))
            throw new IOException($"the broker refused the subscription: {granted}");
        return granted == MqttClientSubscribeResultCode.GrantedQoS1;
    }

    /// <summary>Waits for a message to come, and returns false if none does within a time.</summary>
    public async Task<bool> WaitForMessageAsync(TimeSpan patience, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(patience);
        try
        {
            return await Inbox.WaitToReadAsync(timeout.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return false;
        }
    }

    // Saying goodbye lets the last acknowledgements arrive. If that fails, their messages come again and are recognized.
    public async ValueTask DisposeAsync()
    {
        _inbox.Writer.TryComplete();
        if (Client.IsConnected)
        {
            Task leaving = Client.DisconnectAsync().WaitAsync(FarewellTimeout);
            await leaving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        Client.Dispose();
    }

    private static async Task<MqttSession> ConnectAsync(MqttClientOptions options, CancellationToken cancellation)
    {
        var session = new MqttSession(isVersion5: options.ProtocolVersion == MqttProtocolVersion.V500);
        try
        {
            session.Terms = await session.Client.ConnectAsync(options, cancellation).ConfigureAwait(false);
            MqttClientConnectResultCode code = session.Terms.ResultCode;
            if (code is MqttClientConnectResultCode.UnsupportedProtocolVersion or UnacceptableVersion)
                throw new NotSupportedException("the broker speaks neither MQTT 5 nor version 3.1.1");
            if (code != MqttClientConnectResultCode.Success)
                throw new IOException($"the broker refused the connection: {code}");
            return session;
        }
        catch
        {
            await session.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    // Some brokers of 3.1.1 just hang up on a later version. A broker that was never reached has said nothing of its version.
    private static bool MayMeanEarlierVersion(Exception failure) => failure.GetBaseException() switch
    {
        NotSupportedException or MqttProtocolViolationException => true,
        SocketException socket => socket.SocketErrorCode == SocketError.ConnectionReset,
        AuthenticationException or MqttCommunicationTimedOutException => false,
        var cause => cause is MqttCommunicationException,
    };
}
