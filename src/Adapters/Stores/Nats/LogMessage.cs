using System.Globalization;
using System.Text;

namespace ViRealtime.Adapters.Stores.Nats;

/// <summary>What a record of the log is. The numbers are part of the stored format.</summary>
internal enum RecordKind
{
    /// <summary>An empty record. A new owner's first is one, and fences off every earlier writer.</summary>
    Claim = 0,

    /// <summary>A <see cref="LogEntry"/> in JSON.</summary>
    Entry = 1,

    /// <summary>An entry that stands for all before it.</summary>
    Checkpoint = 2,
}

/// <summary>
/// One message of a log's stream, which carries one part of a record. It is a header line with the first five of these fields as
/// decimal numbers, separated by spaces, and then the bytes.
/// </summary>
/// <param name="LeaseRevision">The revision of the writer's lease.</param>
/// <param name="PreviousEnd">
/// The position of the last message of the record that this one follows. Any messages between the two are void.
/// </param>
/// <param name="Kind">What the record is.</param>
/// <param name="Part">Which part this is, from 0.</param>
/// <param name="Parts">How many the record has.</param>
/// <param name="Bytes">This part of it.</param>
internal readonly record struct LogMessage(
    long LeaseRevision, long PreviousEnd, RecordKind Kind, int Part, int Parts, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>How far to look for the end of the header. Five numbers never take more.</summary>
    private const int LongestHeader = 100;

    /// <summary>Null for a message that is not a part of a record.</summary>
    public static LogMessage? Parse(ReadOnlyMemory<byte> data)
    {
        int headerLength = data.Span[..Math.Min(data.Length, LongestHeader)].IndexOf((byte)'\n');
        if (headerLength < 0)
            return null;

        string[] fields = Encoding.ASCII.GetString(data.Span[..headerLength]).Split(' ');
        long?[] numbers = [.. fields.Select(ParseNumber)];
        if (numbers is not [{ } leaseRevision, { } previousEnd, { } kind, { } part, { } parts])
            return null;

        bool isKnownKind = kind <= int.MaxValue && Enum.IsDefined((RecordKind)kind);
        if (!isKnownKind || part >= parts || parts > int.MaxValue)
            return null;
        return new LogMessage(leaseRevision, previousEnd, (RecordKind)kind, (int)part, (int)parts, data[(headerLength + 1)..]);
    }

    public byte[] ToBytes()
    {
        string header = FormattableString.Invariant($"{LeaseRevision} {PreviousEnd} {(int)Kind} {Part} {Parts}\n");
        return [.. Encoding.ASCII.GetBytes(header), .. Bytes.Span];
    }

    // Digits only, so no number is negative.
    private static long? ParseNumber(string field) =>
        long.TryParse(field, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : null;
}
