using System.Text;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>Rebuilds the changes in force from the records of a log, for a model that may have been edited since.</summary>
/// <remarks>
/// Records name rows by their ids, so most still apply. It goes in two passes. The first merges the records, and sets aside the
/// values whose rows are gone. The second admits the result, and sets aside the values that conflict with the edited ones. So a
/// conflict that a later update had already ended sets nothing aside.
/// </remarks>
/// <param name="format">The model's changes.</param>
/// <param name="isModelEdited">Whether the log was written for another version of the model.</param>
/// <param name="discardsSetAside">Whether any record <see cref="StateJson.DiscardsSetAside"/>.</param>
internal sealed class Recovery<TChange>(ChangeFormat<TChange> format, bool isModelEdited, bool discardsSetAside)
{
    private readonly Layers<TChange> _merged = new(format);
    private readonly LayerReader<TChange> _plain = new(format);

    /// <summary>Takes the next record.</summary>
    /// <exception cref="InputException">It is not one that was ever stored.</exception>
    public void Read(string record)
    {
        try
        {
            using var document = JsonDocument.Parse(record, JsonObject.Lenient);
            JsonElement root = document.RootElement;
            if (!root.TryGetProperty(StateJson.FormatField, out _))
                ReadFirstFormat(root);
            else if (root.TryGetProperty(StateJson.Overlays, out JsonElement overlays))
                ReadCheckpoint(root, overlays);
            else
                ReadUpdate(root);
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException(e.Message, e);
        }
    }

    /// <summary>The changes in force after all the records.</summary>
    /// <param name="admission">One that has admitted nothing yet.</param>
    public Layers<TChange> Finish(Admission<TChange> admission)
    {
        List<SetAsideChange> setAside = [.. _merged.SetAside, .. _plain.Misfits];
        admission.Admit(new Update<TChange>(KeepFitting(admission, [.. _merged.Plain.Values], terms: null, setAside)));
        admission.Admitted.PutAside(setAside);
        foreach (Overlay<TChange> overlay in _merged.OldestFirst)
        {
            // An overlay that has started counts as having started long ago, whatever the clock has done since.
            OverlayTerms period = overlay.IsActive ? overlay.Terms with { From = null } : overlay.Terms;
            List<SetAsideChange> ofOverlay = [.. overlay.SetAside];
            TChange[] fitting = KeepFitting(admission, [.. overlay.Values.Values], period, ofOverlay);
            admission.Admitted.Lay(new(overlay.Terms, fitting, format) { IsActive = overlay.IsActive, SetAside = ofOverlay });
        }

        return admission.Admitted;
    }

    private static OverlayTerms ReadTerms(JsonElement overlay)
    {
        DateTimeOffset? TimeOf(string name) =>
            overlay.GetProperty(name) is { ValueKind: not JsonValueKind.Null } time ? time.GetDateTimeOffset() : null;
        string name = overlay.GetProperty("name").ToString();
        return new OverlayTerms(name, TimeOf("from"), TimeOf("until"), overlay.GetProperty("source").GetString());
    }

    private void ReadFirstFormat(JsonElement root)
    {
        var changes = new List<TChange>();
        _plain.ReadEntries(new JsonObject(root, "").Required(StateJson.Set), changes);
        _merged.Apply(new Update<TChange>([.. changes]));
    }

    private void ReadCheckpoint(JsonElement root, JsonElement overlays)
    {
        var plain = new List<TChange>();
        List<SetAsideChange> stillAside = discardsSetAside ? [] : _plain.ReadSetAside(root, isModelEdited, plain);
        _plain.ReadEntries(root.GetProperty(StateJson.Set), plain);
        _merged.Apply(new Update<TChange>([.. plain]));
        _merged.PutAside(stillAside);

        foreach (JsonElement overlay in overlays.EnumerateArray())
        {
            var reader = new LayerReader<TChange>(format);
            var changes = new List<TChange>();
            List<SetAsideChange> setAside = reader.ReadSetAside(overlay, isModelEdited, changes);
            reader.ReadEntries(overlay.GetProperty(StateJson.Set), changes);
            setAside.AddRange(reader.Misfits);
            bool isActive = overlay.GetProperty(StateJson.Active).GetBoolean();
            _merged.Lay(new(ReadTerms(overlay), [.. changes], format) { IsActive = isActive, SetAside = setAside });
        }
    }

    private void ReadUpdate(JsonElement root)
    {
        OverlayTerms? terms = root.TryGetProperty(OverlayTerms.FieldName, out JsonElement overlay) ? ReadTerms(overlay) : null;
        LayerReader<TChange> reader = terms is null ? _plain : new LayerReader<TChange>(format);
        var changes = new List<TChange>();
        reader.ReadEntries(root.GetProperty(StateJson.Set), changes);
        DateTimeOffset time = root.GetProperty(StateJson.Time).GetDateTimeOffset();
        _merged.Apply(new Update<TChange>([.. changes]) { Overlay = terms, Time = time }, terms is null ? [] : reader.Misfits);
    }

    /// <summary>Those changes of a layer that can be admitted. The others are added to a list.</summary>
    private TChange[] KeepFitting(
        Admission<TChange> admission, TChange[] changes, OverlayTerms? terms, List<SetAsideChange> setAside)
    {
        string? FaultOf(IEnumerable<TChange> some) => admission.FaultOf(new([.. some]) { Overlay = terms })?.Message;
        if (FaultOf(changes) is null)
            return changes;

        var fitting = new List<TChange>();
        foreach (IGrouping<Row, TChange> row in changes.GroupBy(change => format.SlotOf(change).Row))
        {
            // Two bounds may fit only together, as may a unit's offers. So a row is taken field by field only if it does not fit
            // whole, and a field likewise value by value.
            bool rowFits = FaultOf(row) is null;
            var kept = new List<TChange>();
            foreach (IGrouping<int, TChange> field in row.GroupBy(change => format.SlotOf(change).Field))
            {
                bool fieldFits = rowFits || FaultOf([.. kept, .. field]) is null;
                foreach (TChange change in field)
                {
                    if (!fieldFits && FaultOf([.. kept, change]) is { } fault)
                        setAside.Add(new SetAsideChange(WriteEntry(change), fault));
                    else
                        kept.Add(change);
                }
            }

            fitting.AddRange(kept);
        }

        return [.. fitting];
    }

    private string WriteEntry(TChange change) =>
        Encoding.UTF8.GetString(JsonOutput.Render(json => format.WriteEntry(json, [change], Wording.Stored)).Span);
}
