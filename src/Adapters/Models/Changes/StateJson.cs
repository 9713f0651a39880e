using System.Text;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models;

/// <summary>Writes the records of a log, and the changes in force. <see cref="Recovery{TChange}"/> reads them back.</summary>
/// <remarks>
/// The names here are part of both stored formats. A record of format 2 is an update, with its time and its overlay's source, or
/// a checkpoint, which has <see cref="Overlays"/>. A record of format 1 is an update as its sender wrote it, and only its
/// <see cref="Set"/> counts.
/// </remarks>
internal static class StateJson
{
    public const int Format = 2;

    public const string FormatField = "logFormat";
    public const string Set = "set";
    public const string Time = "time";
    public const string Overlays = "overlays";
    public const string Active = "active";
    public const string SetAside = "setAside";
    public const string Change = "change";
    public const string Reason = "reason";

    private const string DiscardSetAside = "discardSetAside";

    private static readonly string StartOfDiscard = $"{{\"{FormatField}\":{Format},\"{DiscardSetAside}\"";

    /// <summary>Whether a record drops the plain changes that the checkpoint before it holds as set aside.</summary>
    public static bool DiscardsSetAside(string record) => record.StartsWith(StartOfDiscard, StringComparison.Ordinal);

    /// <summary>An accepted update, as the log keeps it.</summary>
    public static string Write<TChange>(Update<TChange> update, ChangeFormat<TChange> format) =>
        Encoding.UTF8.GetString(JsonOutput.Object(json =>
        {
            json.WriteNumber(FormatField, Format);
            if (update.DiscardsSetAside)
                json.WriteBoolean(DiscardSetAside, true);
            json.WriteString(Time, Times.Write(update.Time));
            if (update.Overlay is { } terms)
            {
                json.WriteStartObject(OverlayTerms.FieldName);
                json.WriteFacts(terms.Facts);
                json.WriteEndObject();
            }

            json.WritePropertyName(Set);
            format.WriteChanges(json, update.Changes, update.Overlay is null ? Wording.StoredWithResets : Wording.Stored);
        }).Span);

    /// <summary>The changes in force: the plain ones, and then the overlays from the oldest to the newest.</summary>
    public static ReadOnlyMemory<byte> Write<TChange>(
        Layers<TChange> layers, ChangeFormat<TChange> format, Wording wording, Fact[] heading)
    {
        void WriteLayer(Utf8JsonWriter json, IReadOnlyDictionary<Slot, TChange> values, IReadOnlyList<SetAsideChange> setAside)
        {
            Slot[] slots = [.. values.Keys];
            TChange[] changes = [.. values.Values];
            Array.Sort(slots, changes);
            json.WritePropertyName(Set);
            format.WriteChanges(json, changes, wording);
            if (setAside.Count == 0)
                return;
            json.WritePropertyName(SetAside);
            json.WriteObjects(setAside, WriteSetAside);
        }

        return JsonOutput.Object(json =>
        {
            if (wording != Wording.Public)
                json.WriteNumber(FormatField, Format);
            json.WriteFacts(heading);
            WriteLayer(json, format.Complete(layers.Plain), layers.SetAside);
            json.WritePropertyName(Overlays);
            json.WriteObjects(layers.OldestFirst, (_, overlay) =>
            {
                json.WriteFacts(overlay.Terms.Facts);
                json.WriteBoolean(Active, overlay.IsActive);
                WriteLayer(json, overlay.Values, overlay.SetAside);
            });
        });
    }

    private static void WriteSetAside(Utf8JsonWriter json, SetAsideChange change)
    {
        json.WritePropertyName(Change);
        json.WriteRawValue(change.Json);
        json.WriteString(Reason, change.Reason);
    }
}
