using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace ViRealtime.Adapters.Stores.Nats;

/// <summary>
/// Writes records of any size to a stream, so that a former owner cannot add to it. <see cref="LogReader"/> reads them back.
/// </summary>
/// <remarks>
/// <para>
/// Fencing. Every message is a conditional write: it names the position at which its writer believes the stream to end, and the
/// server refuses it if the stream ends elsewhere. A new owner reads the stream to its end, and writes a claim at exactly that
/// position. So the new owner has read everything that was ever acknowledged, and the next write of any earlier writer is
/// refused. That writer then finds another lease's revision in the last message, and gives up for good. No clock is involved.
/// A node claims the stream only if no later lease has, so one that wakes from a freeze cannot fence off the rightful owner.
/// </para>
/// <para>
/// Writes in doubt. A write that fails here, as by a timeout, may still reach the stream. Its updates were not acknowledged, and
/// the writer will give their sequences to others. Each record therefore names the end of the last one that its writer knew to be
/// stored (<see cref="LogMessage.PreviousEnd"/>), which makes void whatever lies between them. If a new owner comes first, a
/// whole record in doubt counts, which is why a client cannot know whether an update that got a 503 was stored.
/// </para>
/// </remarks>
internal sealed class FencedLog(Broker broker, INatsJSStream stream, long leaseRevision)
{
    /// <summary>The most bytes of a record in one message. A refused record takes this much room until it is made void.</summary>
    private const int MostBytesInPart = 128 << 10;

    /// <summary>The room that is left in a message for our header and for those of NATS.</summary>
    private const int BytesForHeaders = 512;

    private readonly TaskCompletionSource _lost = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly string _subject = stream.Info.Config.Subjects!.First();

    /// <summary>The position of the stream's last message, as far as we know.</summary>
    private long _tail = (long)stream.Info.State.LastSeq;

    /// <summary>The position of the last message of the last record that we know to be stored.</summary>
    private long _recordEnd = (long)stream.Info.State.LastSeq;

    /// <summary>Whether the last write failed or was refused, so that the server must be asked where the stream ends.</summary>
    private bool _isTailInDoubt;

    /// <summary>
    /// Completes when the stream turns out to be another writer's, or to have lost messages. Every later write fails.
    /// </summary>
    public Task Lost => _lost.Task;

    /// <summary>Adds a record. If this fails, the next record makes it void.</summary>
    /// <returns>The position at which it starts.</returns>
    public async ValueTask<long> WriteAsync(RecordKind kind, ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        int partSize = Math.Clamp(broker.MostBytes - BytesForHeaders, 1, MostBytesInPart);
        int parts = Math.Max(1, (bytes.Length + partSize - 1) / partSize);
        for (int part = 0; part < parts; part++)
        {
            int start = part * partSize;
            int end = Math.Min(start + partSize, bytes.Length);
            var message = new LogMessage(leaseRevision, _recordEnd, kind, part, parts, bytes[start..end]);
            try
            {
                await PublishAsync(message, cancellation).ConfigureAwait(false);
            }
            catch (NatsJSApiException) when (part > 0)
            {
                await DropRefusedAsync(storedParts: part, cancellation).ConfigureAwait(false);
                throw;
            }
        }

        _recordEnd = _tail;
        return _tail - parts + 1;
    }

    /// <summary>Deletes the stored parts of a record that the server has refused, since they may fill its store.</summary>
    /// <remarks>
    /// At every step the stream must show that the missing messages were void. At first the last part does, as it is not the end
    /// of its record. It goes only once an empty record follows it.
    /// </remarks>
    private async Task DropRefusedAsync(int storedParts, CancellationToken cancellation)
    {
        async Task DeleteAsync(long position)
        {
            var request = new StreamMsgDeleteRequest { Seq = (ulong)position, NoErase = true };
            await stream.DeleteMessageAsync(request, cancellation).ConfigureAwait(false);
        }

        long lastPart = _tail;
        for (long position = lastPart - storedParts + 1; position < lastPart; position++)
            await DeleteAsync(position).ConfigureAwait(false);
        await WriteAsync(RecordKind.Claim, ReadOnlyMemory<byte>.Empty, cancellation).ConfigureAwait(false);
        await DeleteAsync(lastPart).ConfigureAwait(false);
    }

    private async ValueTask PublishAsync(LogMessage message, CancellationToken cancellation)
    {
        byte[] data = message.ToBytes();
        bool isStored = await TryPublishAtTailAsync(data, cancellation).ConfigureAwait(false);

        // A message of our own that was in doubt may have taken the position, so there is a second try at the true tail. A claim
        // gets none, because it must directly follow what its writer has read.
        if (!isStored && message.Kind != RecordKind.Claim)
            isStored = await TryPublishAtTailAsync(data, cancellation).ConfigureAwait(false);
        if (!isStored)
            throw new IOException($"another node is writing to {stream.Info.Config.Name}");
    }

    /// <returns>False if the server refused the message because the stream ends elsewhere.</returns>
    private async ValueTask<bool> TryPublishAtTailAsync(byte[] data, CancellationToken cancellation)
    {
        if (_isTailInDoubt)
            _tail = await FindOwnTailAsync(cancellation).ConfigureAwait(false);

        // This is set before the call, so that it stays set if the call throws.
        _isTailInDoubt = true;
        var atTail = new NatsJSPubOpts { ExpectedLastSequence = (ulong)_tail };
        PubAckResponse answer = await broker.JetStream.PublishAsync(_subject, data, opts: atTail, cancellationToken: cancellation)
            .ConfigureAwait(false);
        if (answer.Error is { ErrCode: Streams.WrongLastSequence })
            return false;

        answer.EnsureSuccess();
        _tail = (long)answer.Seq;
        _isTailInDoubt = false;
        return true;
    }

    /// <summary>Where the stream ends, provided that its last message is ours and none that we know of is missing.</summary>
    /// <exception cref="IOException">That is not so, and the log is <see cref="Lost"/>.</exception>
    private async ValueTask<long> FindOwnTailAsync(CancellationToken cancellation)
    {
        try
        {
            var request = new StreamMsgGetRequest { LastBySubj = _subject };
            StreamMsgGetResponse response = await stream.GetAsync(request, cancellation).ConfigureAwait(false);
            long tail = (long)response.Message.Seq;
            bool isOurs = LogMessage.Parse(response.Message.Data)?.LeaseRevision == leaseRevision;
            if (isOurs && tail >= _tail && !Lost.IsCompleted)
                return tail;
        }
        catch (NatsJSApiException e) when (e.IsNotFound())
        {
            // The stream has been emptied or deleted.
        }

        _lost.TrySetResult();
        throw new IOException($"this node no longer holds {stream.Info.Config.Name}");
    }
}
