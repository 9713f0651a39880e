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
    /// <exception cref="IOException">The server has failed, or a later lease has claimed the log.</exception>
    public static Task<NatsStore> OpenAsync(Broker broker, Model model, LogClaim claim, CancellationToken cancellation) =>
        broker.CallAsync(token => ReadAndClaimAsync(broker, model, claim, token), cancellation);

    /// <summary>Checks, without opening them, that these models' logs have a known format.</summary>
    /// <exception cref="InputException">One does not.</exception>
    public static Task CheckAsync(Broker broker, IEnumerable<Model> models, CancellationToken cancellation) => broker.RunAsync(
        async token =>
        {
            HashSet<string> ours = [.. models.Select(model => new NatsNames(model.Name).LogStream)];
            IAsyncEnumerable<INatsJSStream> logs = broker.JetStream.ListStreamsAsync(NatsNames.AllLogSubjects, token);
            await foreach (INatsJSStream stream in logs.ConfigureAwait(false))
            {
                if (ours.Contains(stream.Info.Config.Name!))
                    ReadDescription(stream.Info.Config);
            }
        },
        cancellation);

    /// <summary>The fingerprint of the version that a model's log is for; the model's own if the log is for no other.</summary>
    public static Task<string> FindVersionAsync(Broker broker, Model model, CancellationToken cancellation) => broker.CallAsync(
        async token =>
        {
            try
            {
                string name = new NatsNames(model.Name).LogStream;
                INatsJSStream log = await broker.JetStream.GetStreamAsync(name, null, token).ConfigureAwait(false);
                string stamp = ReadDescription(log.Info.Config).Stamp;
                bool isOther = ModelStamp.Compare(stamp, ModelStamp.Of(model)) == StampMatch.Other;
                return isOther ? ModelStamp.FingerprintOf(stamp) : model.Fingerprint;
            }
            catch (Exception e) when (e is InputException || (e is NatsJSApiException api && api.IsNotFound()))
            {
                // If the log cannot be understood, the node that takes the model over reports that.
                return model.Fingerprint;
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
        Broker broker, Model model, LogClaim claim, CancellationToken cancellation)
    {
        var names = new NatsNames(model.Name);
        string description = Describe(FormatVersion, ModelStamp.Of(model));
        var config = new StreamConfig(names.LogStream, [names.LogSubject]) { Description = description };
        INatsJSStream stream = await broker.FindOrCreateAsync(config, cancellation).ConfigureAwait(false);

        // The reading and the claim both go by the end that the stream had when it was found.
        var store = new NatsStore(broker, stream, claim.LeaseRevision);
        (List<LogRecord> records, long lastLease) = await LogReader.ReadAsync(stream, cancellation).ConfigureAwait(false);

        // A greater revision is a later lease's, unless the bucket has been lost and has started to count again.
        if (lastLease > claim.LeaseRevision && !await claim.IsStillHeldAsync(cancellation).ConfigureAwait(false))
            throw new IOException($"a later lease has claimed {names.LogStream}");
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
