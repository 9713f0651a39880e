using System.Text.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>Reads the stored entries of one layer, in order, and sets aside the values that the model no longer has.</summary>
internal sealed class LayerReader<TChange>(ChangeFormat<TChange> format)
{
    /// <summary>What is set aside, by row and field, and then by the member of a list.</summary>
    private readonly Dictionary<(string Row, string Field), Dictionary<string, SetAsideChange>> _misfits = [];

    /// <summary>What was set aside for this very model before, and so is not tried again.</summary>
    private readonly List<SetAsideChange> _known = [];

    public List<SetAsideChange> SetAside => [.. _known, .. _misfits.Values.SelectMany(members => members.Values)];

    /// <summary>Reads what a checkpoint holds as set aside, and adds the changes that fit again.</summary>
    /// <param name="layer">The checkpoint, or one of its overlays.</param>
    /// <param name="isModelEdited">Whether the model has changed since. If not, nothing is tried again.</param>
    /// <param name="changes">Receives the changes.</param>
    public void ReadSetAside(JsonElement layer, bool isModelEdited, List<TChange> changes)
    {
        if (!layer.TryGetProperty(StateJson.SetAside, out JsonElement setAside))
            return;
        foreach (JsonElement item in setAside.EnumerateArray())
        {
            JsonElement entry = item.GetProperty(StateJson.Change);
            if (isModelEdited)
                ReadEntry(entry, changes);
            else
                _known.Add(new SetAsideChange(entry.GetRawText(), item.GetProperty(StateJson.Reason).ToString()));
        }
    }

    /// <summary>Reads a list of entries, and adds the changes that fit.</summary>
    public void ReadEntries(JsonElement entries, List<TChange> changes)
    {
        foreach (JsonElement entry in entries.EnumerateArray())
            ReadEntry(entry, changes);
    }

    private void ReadEntry(JsonElement entry, List<TChange> changes)
    {
        // While nothing is set aside, an entry has nothing there to replace, and need not be taken apart.
        if (_misfits.Count == 0 && format.TryReadStored(entry, changes) is null)
            return;

        foreach (ChangePart part in ChangePart.Split(entry, format))
        {
            ForgetWhatIsReplacedBy(part);
            string? fault = format.TryReadStored(part.Entry, changes);
            if (fault is null || part.IsReset)
                continue;
            _misfits.TryAdd((part.Row, part.Field), []);
            _misfits[(part.Row, part.Field)][part.Member ?? ""] = new SetAsideChange(part.Entry.GetRawText(), fault);
        }
    }

    private void ForgetWhatIsReplacedBy(ChangePart part)
    {
        if (part.Member is null)
            _misfits.Remove((part.Row, part.Field));
        else
            _misfits.GetValueOrDefault((part.Row, part.Field))?.Remove(part.Member);
    }
}
