using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace ViRealtime.Adapters.Stores.Nats;

/// <summary>A whole record of a <see cref="FencedLog"/>.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Bytes">Its parts, joined.</param>
/// <param name="End">The position of its last message.</param>
internal readonly record struct LogRecord(RecordKind Kind, byte[] Bytes, long End);

/// <summary>Puts the records of a <see cref="FencedLog"/> together again from the messages of its stream.</summary>
/// <remarks>A missing message is a loss, unless a later one shows that it was void, so that its writer could delete it.</remarks>
internal sealed class LogReader
{
    private readonly List<LogRecord> _records = [];
    private readonly List<ReadOnlyMemory<byte>> _parts = [];

    /// <summary>Where each run of missing messages starts, unless it is known to be void.</summary>
    private readonly List<long> _holes = [];
    private long _lastPosition;
    private LogMessage? _lastMessage;

    private LogReader(long first) => _lastPosition = first - 1;

    /// <summary>
    /// The last checkpoint, if there is one, and the records after it. It reads up to where the stream ended when it was found,
    /// and leaves out the records that are void or unfinished.
    /// </summary>
    /// <returns>The records, and the revision of the lease that wrote last; 0 if none has.</returns>
    /// <exception cref="InputException">The stream has a gap, or a message that is not ours.</exception>
    public static async ValueTask<(List<LogRecord> Records, long LastLease)> ReadAsync(
        INatsJSStream stream, CancellationToken cancellation)
    {
        long first = (long)stream.Info.State.FirstSeq;
        long last = (long)stream.Info.State.LastSeq;
        if (last == 0)
            return ([], 0);
        if (stream.Info.State.Messages < last - first + 1 || first > last)
            await CheckForEndAsync(stream, last, cancellation).ConfigureAwait(false);

        var reader = new LogReader(first);
        await foreach ((long position, byte[] data, _) in stream.ReadAsync(first, cancellation).ConfigureAwait(false))
        {
            if (position > last)
                throw new IOException($"another node is writing to {stream.Info.Config.Name}");
            reader.Add(position, LogMessage.Parse(data) ?? throw Foreign(stream, position));
            if (position == last)
                break;
        }

        reader.DropUnfinished();
        if (reader._holes is [var hole, ..])
            throw stream.Gap($"message {hole}");

        // Only a checkpoint makes up for messages that are gone from the start of the stream.
        int checkpoint = reader._records.FindLastIndex(record => record.Kind == RecordKind.Checkpoint);
        if (checkpoint < 0 && first > 1)
            throw stream.Gap($"messages before {first}");
        return (reader._records[Math.Max(checkpoint, 0)..], reader._lastMessage!.Value.LeaseRevision);
    }

    // Without its last message, reading the stream would never end.
    private static async Task CheckForEndAsync(INatsJSStream stream, long last, CancellationToken cancellation)
    {
        try
        {
            await stream.GetAsync(new StreamMsgGetRequest { Seq = (ulong)last }, cancellation).ConfigureAwait(false);
        }
        catch (NatsJSApiException e) when (e.IsNotFound())
        {
            throw stream.Gap($"messages up to {last}");
        }
    }

    private static InputException Foreign(INatsJSStream stream, long position) =>
        new($"message {position} of the stream {stream.Info.Config.Name} was not written by ViRealtime");

    private static byte[] Join(List<ReadOnlyMemory<byte>> parts)
    {
        using var joined = new MemoryStream();
        foreach (ReadOnlyMemory<byte> part in parts)
            joined.Write(part.Span);
        return joined.ToArray();
    }

    private void Add(long position, LogMessage message)
    {
        bool followsHole = position > _lastPosition + 1;
        if (message.Part == 0 && !followsHole)
            DropUnfinished();
        if (followsHole)
            _holes.Add(_lastPosition + 1);
        if (message.Part == 0)
        {
            DropAllAfter(message.PreviousEnd);
            _parts.Clear();
        }
        else if (!followsHole && _lastMessage?.Part != message.Part - 1)
        {
            _holes.Add(position - message.Part);
        }

        _parts.Add(message.Bytes);
        if (message.Part == message.Parts - 1 && _parts.Count == message.Parts)
            _records.Add(new LogRecord(message.Kind, Join(_parts), position));
        _lastPosition = position;
        _lastMessage = message;
    }

    /// <summary>If the last message does not end its record, that was never whole, and nothing of it is missed.</summary>
    private void DropUnfinished()
    {
        if (_lastMessage is { } last && last.Part < last.Parts - 1)
            DropAllAfter(last.PreviousEnd);
    }

    /// <summary>Drops what lies after the last record that a writer knew to be stored. It gave up on all of that.</summary>
    private void DropAllAfter(long position)
    {
        while (_records.Count > 0 && _records[^1].End > position)
            _records.RemoveAt(_records.Count - 1);
        _holes.RemoveAll(hole => hole > position);
    }
}
