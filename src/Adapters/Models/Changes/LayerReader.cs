using System.Text.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>Reads the stored entries of one layer, in order, and sets aside the values that the model no longer has.</summary>
internal sealed class LayerReader<TChange>(ChangeFormat<TChange> format)
{
    /// <summary>What does not fit, by row and field, and then by the member of a list. Each has its place in the log.</summary>
    private readonly Dictionary<(string Row, string Field), Dictionary<string, (long Order, SetAsideChange Part)>> _misfits = [];
    private long _partsRead;

    /// <summary>The values that do not fit, in the order in which they were set.</summary>
    public List<SetAsideChange> Misfits =>
        [.. _misfits.Values.SelectMany(members => members.Values).OrderBy(each => each.Order).Select(each => each.Part)];

    /// <summary>Reads what a checkpoint holds as set aside, and returns what is not tried again.</summary>
    /// <param name="layer">The checkpoint, or one of its overlays.</param>
    /// <param name="isModelEdited">Whether the model has changed since. Only then is anything tried again.</param>
    /// <param name="changes">Receives the changes that fit again.</param>
    public List<SetAsideChange> ReadSetAside(JsonElement layer, bool isModelEdited, List<TChange> changes)
    {
        var untried = new List<SetAsideChange>();
        if (!layer.TryGetProperty(StateJson.SetAside, out JsonElement setAside))
            return untried;
        foreach (JsonElement item in setAside.EnumerateArray())
        {
            JsonElement entry = item.GetProperty(StateJson.Change);
            if (isModelEdited)
                ReadEntry(entry, changes);
            else
                untried.Add(new SetAsideChange(entry.GetRawText(), item.GetProperty(StateJson.Reason).ToString()));
        }

        return untried;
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
            _partsRead++;
            _misfits[(part.Row, part.Field)][part.Member ?? ""] = (_partsRead, new(part.Entry.GetRawText(), fault));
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
