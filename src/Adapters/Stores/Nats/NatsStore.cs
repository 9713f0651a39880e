using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace ViRealtime.Adapters.Stores.Nats;

/// <summary>
/// One model's log in a JetStream stream. Each entry is one record of a <see cref="FencedLog"/>, as JSON. The stream's
/// description holds the format's version and the model's stamp.
/// </summary>
internal sealed class NatsStore : IUpdateStore
{
    public const int FormatVersion = 2;

    private const long LeastBytesBetweenCheckpoints = 1 << 20;

    /// <summary>What each record counts for beside its bytes, so that many small ones lead to a checkpoint too.</summary>
    private const int BytesForRecord = 500;

    // An update is JSON within JSON, and the default encoder would spend six bytes on each of its quotation marks.
    private static readonly LogJson Json =
        new(new JsonSerializerOptions(LogJson.Default.Options) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    private readonly Broker _broker;
    private readonly INatsJSStream _stream;
    private readonly FencedLog _log;
    private readonly CheckpointPolicy _checkpoints = new(LeastBytesBetweenCheckpoints);

    /// <summary>What the log held when it was opened, until <see cref="Read"/> hands that over.</summary>
    private LogEntry _found = LogEntry.Empty();

    private (int Format, string Stamp) _description;

    private NatsStore(Broker broker, INatsJSStream stream, long leaseRevision)
    {
        _broker = broker;
        _stream = stream;
        _description = ReadDescription(stream.Info.Config);
        _log = new FencedLog(broker, stream, leaseRevision);
    }

    public bool WantsCheckpoint => _checkpoints.IsDue;

    /// <inheritdoc cref="FencedLog.Lost"/>
    public Task Lost => _log.Lost;

    /// <summary>Reads a model's log, and then claims it, which fences off any earlier writer.</summary>
    /// <exception cref="InputException">The log has an unknown format, or a gap.</exception>
    public static Task<NatsStore> OpenAsync(Broker broker, Model model, long leaseRevision, CancellationToken cancellation) =>
        broker.CallAsync(token => ReadAndClaimAsync(broker, model, leaseRevision, token), cancellation);

    /// <summary>Checks, without opening them, that the logs which exist fit these models.</summary>
    /// <exception cref="InputException">One does not.</exception>
    public static Task CheckAsync(Broker broker, IEnumerable<Model> models, CancellationToken cancellation) => broker.RunAsync(
        async token =>
        {
            Dictionary<string, Model> byStream = models.ToDictionary(model => new NatsNames(model.Name).LogStream);
            IAsyncEnumerable<INatsJSStream> logs = broker.JetStream.ListStreamsAsync(NatsNames.AllLogSubjects, token);
            await foreach (INatsJSStream stream in logs.ConfigureAwait(false))
            {
                if (byStream.TryGetValue(stream.Info.Config.Name!, out Model? model))
                    Check(stream.Info.Config, ModelStamp.Of(model));
            }
        },
        cancellation);

    public StoredLog Read()
    {
        LogEntry found = Interlocked.Exchange(ref _found, LogEntry.Empty());
        return new StoredLog($"the stream {_stream.Info.Config.Name}", found, _description.Stamp)
        {
            NeedsCheckpoint = _description.Format < FormatVersion,
        };
    }

    public async ValueTask AppendAsync(LogEntry entry) => await WriteAsync(RecordKind.Entry, entry).ConfigureAwait(false);

    // The description changes first, so that no earlier release reads a record of this format. The checkpoint is stored before
    // the messages that it replaces are dropped. So a failure between any two of the three steps loses nothing.
    public async ValueTask CheckpointAsync(LogEntry checkpoint, string stamp)
    {
        if (_description != (FormatVersion, stamp))
        {
            StreamConfig stamped = _stream.Info.Config with { Description = Describe(FormatVersion, stamp) };
            await _broker.CallAsync(token => _broker.JetStream.UpdateStreamAsync(stamped, token)).ConfigureAwait(false);
            _description = (FormatVersion, stamp);
        }

        long start = await WriteAsync(RecordKind.Checkpoint, checkpoint).ConfigureAwait(false);
        await _broker.RunAsync(token => _stream.TrimAsync(start, token)).ConfigureAwait(false);
    }

    void IDisposable.Dispose()
    {
        // The connection belongs to the node, and outlives this store.
    }

    private static async ValueTask<NatsStore> ReadAndClaimAsync(
        Broker broker, Model model, long leaseRevision, CancellationToken cancellation)
    {
        var names = new NatsNames(model.Name);
        string description = Describe(FormatVersion, ModelStamp.Of(model));
        var config = new StreamConfig(names.LogStream, [names.LogSubject]) { Description = description };
        INatsJSStream stream = await broker.FindOrCreateAsync(config, cancellation).ConfigureAwait(false);

        // The reading and the claim both go by the end that the stream had when it was found.
        var store = new NatsStore(broker, stream, leaseRevision);
        (List<LogRecord> records, _) = await LogReader.ReadAsync(stream, cancellation).ConfigureAwait(false);
        foreach (LogRecord record in records)
            store.AddFound(record);
        await store._log.WriteAsync(RecordKind.Claim, ReadOnlyMemory<byte>.Empty, cancellation).ConfigureAwait(false);
        return store;
    }

    private static string Describe(int format, string stamp) => $"ViRealtime log, format {format}, model {stamp}";

    private static (int Format, string Stamp) ReadDescription(StreamConfig stream)
    {
        string description = stream.Description ?? "";
        for (int format = 1; format <= FormatVersion; format++)
        {
            string prefix = Describe(format, stamp: "");
            if (description.StartsWith(prefix, StringComparison.Ordinal))
                return (format, description[prefix.Length..]);
        }

        throw new InputException(
            $"the stream {stream.Name} is not a ViRealtime log of format 1 to {FormatVersion}; "
            + $"its description is {InputException.Quote(description)}");
    }

    private static void Check(StreamConfig stream, string stamp)
    {
        if (ModelStamp.Compare(ReadDescription(stream).Stamp, stamp) == StampMatch.Other)
            throw new InputException($"the stream {stream.Name} belongs to another version of the model");
    }

    /// <returns>The position at which the record starts.</returns>
    private async Task<long> WriteAsync(RecordKind kind, LogEntry entry)
    {
        byte[] bytes = JsonSerializer.SerializeToUtf8Bytes(entry, Json.LogEntry);
        long start = await _broker.CallAsync(token => _log.WriteAsync(kind, bytes, token)).ConfigureAwait(false);
        CountTowardsCheckpoint(kind, bytes.Length);
        return start;
    }

    private void CountTowardsCheckpoint(RecordKind kind, int bytes)
    {
        if (kind == RecordKind.Checkpoint)
            _checkpoints.CountCheckpoint(bytes);
        else
            _checkpoints.CountAppend((long)bytes + BytesForRecord);
    }

    private void AddFound(LogRecord record)
    {
        CountTowardsCheckpoint(record.Kind, record.Bytes.Length);
        if (record.Kind == RecordKind.Claim)
            return;

        LogEntry entry = ParseEntry(record.Bytes);
        _found.Updates.AddRange(entry.Updates);
        _found.Ids.AddRange(entry.Ids);
        foreach ((string feed, string? cursor) in entry.Cursors)
            _found.Cursors[feed] = cursor;
    }

    private LogEntry ParseEntry(byte[] bytes)
    {
        try
        {
            return JsonSerializer.Deserialize(bytes, Json.LogEntry) ?? throw new JsonException("It is null.");
        }
        catch (JsonException e)
        {
            throw new InputException($"the stream {_stream.Info.Config.Name} holds a damaged record: {e.Message}", e);
        }
    }
}

[JsonSourceGenerationOptions(RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(LogEntry))]
internal sealed partial class LogJson : JsonSerializerContext;
