using System.Runtime.CompilerServices;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace ViRealtime.Adapters.Stores.Nats;

/// <summary>
/// What the log and the inbox both do with a stream. NATS calls a message's number in its stream a sequence. Here it is a
/// position, to tell it from an update's sequence.
/// </summary>
internal static class Streams
{
    /// <summary>The server's code for a write that expected another last message, or another revision of a key.</summary>
    public const int WrongLastSequence = 10071;

    /// <summary>The server's code for creating a stream that exists with other settings.</summary>
    private const int NameInUse = 10058;

    private const int NotFound = 404;

    /// <summary>How a reader asks for messages: how many at a time, and how soon it notices that its request was lost.</summary>
    private static readonly NatsJSConsumeOpts Pull = new()
    {
        MaxMsgs = 256,
        Expires = TimeSpan.FromSeconds(20),
        IdleHeartbeat = TimeSpan.FromSeconds(5),
    };

    /// <summary>How long the server keeps the consumer of a reader that has gone.</summary>
    private static readonly TimeSpan AbandonedConsumerLife = TimeSpan.FromSeconds(30);

    public static bool IsNotFound(this NatsJSApiException failure) => failure.Error.Code == NotFound;

    /// <summary>Finds a stream as it is, or else creates it.</summary>
    public static async ValueTask<INatsJSStream> FindOrCreateAsync(
        this Broker broker, StreamConfig config, CancellationToken cancellation)
    {
        try
        {
            return await broker.JetStream.GetStreamAsync(config.Name!, null, cancellation).ConfigureAwait(false);
        }
        catch (NatsJSApiException e) when (e.IsNotFound())
        {
            try
            {
                StreamConfig replicated = config with { NumReplicas = broker.Settings.Replicas };
                return await broker.JetStream.CreateStreamAsync(replicated, cancellation).ConfigureAwait(false);
            }
            catch (NatsJSApiException race) when (race.Error.ErrCode == NameInUse)
            {
                // Another node has just created it.
                return await broker.JetStream.GetStreamAsync(config.Name!, null, cancellation).ConfigureAwait(false);
            }
        }
    }

    /// <summary>The messages from a position on, until it is cancelled. <c>IsLast</c> means that no more are waiting.</summary>
    /// <remarks>The server silently skips those that it no longer has, so the caller must check the positions.</remarks>
    public static async IAsyncEnumerable<(long Position, byte[] Data, bool IsLast)> ReadAsync(
        this INatsJSStream stream, long position, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var start = new NatsJSOrderedConsumerOpts
        {
            DeliverPolicy = ConsumerConfigDeliverPolicy.ByStartSequence,
            OptStartSeq = (ulong)position,
            InactiveThreshold = AbandonedConsumerLife,
        };
        INatsJSConsumer consumer = await stream.CreateOrderedConsumerAsync(start, cancellation).ConfigureAwait(false);
        IAsyncEnumerable<INatsJSMsg<byte[]>> messages = consumer.ConsumeAsync<byte[]>(null, Pull, cancellation);
        await foreach (INatsJSMsg<byte[]> message in messages.ConfigureAwait(false))
        {
            NatsJSMsgMetadata metadata = message.Metadata!.Value;
            yield return ((long)metadata.Sequence.Stream, message.Data ?? [], metadata.NumPending == 0);
        }

        throw new OperationCanceledException(cancellation);
    }

    /// <summary>Drops the messages before a position.</summary>
    public static async Task TrimAsync(this INatsJSStream stream, long position, CancellationToken cancellation) =>
        await stream.PurgeAsync(new StreamPurgeRequest { Seq = (ulong)position }, cancellation).ConfigureAwait(false);

    public static InputException Gap(this INatsJSStream stream, string missing) =>
        new($"the stream {stream.Info.Config.Name} has a gap: it lacks {missing}; "
            + "restore it, or delete it to go on without what it held");
}
