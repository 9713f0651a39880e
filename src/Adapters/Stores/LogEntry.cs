using System.Text.Json.Serialization;

namespace ViRealtime.Adapters.Stores;

// The JSON names in this file are part of the NATS log's stored format.

/// <summary>What is stored together or not at all.</summary>
/// <param name="Updates">Accepted updates, in order.</param>
/// <param name="Ids">Updates' ids, oldest first.</param>
/// <param name="Cursors">Where feeds have come to, by their names. Null drops a feed's cursor.</param>
internal sealed record LogEntry(
    [property: JsonPropertyName("updates")] List<StoredUpdate> Updates,
    [property: JsonPropertyName("ids")] List<StoredId> Ids,
    [property: JsonPropertyName("cursors")] Dictionary<string, string?> Cursors)
{
    public static LogEntry Empty() => new([], [], []);
}

/// <summary>An accepted update or a checkpoint, in the JSON that <see cref="Models.StateJson"/> describes.</summary>
internal sealed record StoredUpdate(
    [property: JsonPropertyName("sequence")] long Sequence,
    [property: JsonPropertyName("json")] string Json);

/// <summary>The id that an update came with.</summary>
internal sealed record StoredId(
    [property: JsonPropertyName("sequence")] long Sequence,
    [property: JsonPropertyName("id")] string Id);
