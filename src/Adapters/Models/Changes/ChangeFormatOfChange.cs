using System.Text;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>The place of one value in a model. Every change sets a value, so only the last one for a slot counts.</summary>
internal readonly record struct Slot(int Field, int Row, int Column = 0, int Class = 0);

/// <summary>The format of a model whose solver takes changes of one type.</summary>
internal abstract class ChangeFormat<TChange> : ChangeFormat
{
    // One entry of the JSON can set many values, as a limit's weights do.
    private const int MostValuesInEntryOnAverage = 40;

    public abstract Slot SlotOf(TChange change);

    /// <summary>The change that gives the same slot the value that it was loaded with.</summary>
    public abstract TChange AsLoaded(TChange change);

    public sealed override string Write(Update update) => Encoding.UTF8.GetString(JsonOutput.Object(json =>
    {
        if (update.Id is not null)
            json.WriteString("id", update.Id);
        json.WritePropertyName("set");
        WriteChanges(json, ((Update<TChange>)update).Changes);
    }).Span);

    /// <summary>Checks an application's own changes, and writes them as one update.</summary>
    /// <exception cref="InputException">A change does not fit the model.</exception>
    public string Write(IEnumerable<TChange> changes, string? id)
    {
        TChange[] all = [.. changes];
        for (int i = 0; i < all.Length; i++)
        {
            if (FaultOf(all[i]) is { } fault)
                throw new InputException($"changes[{i}]: {fault}");
        }

        TChange[] lastOfEachSlot = [.. Enumerable.Reverse(all).DistinctBy(SlotOf).Reverse()];
        return Write(new Update<TChange>(lastOfEachSlot) { Id = id });
    }

    protected sealed override Update Read(string? id, IReadOnlyList<JsonObject> entries, Action<string>? onObsolete)
    {
        var changes = new List<TChange>(entries.Count);
        var entryOfChange = new List<int>(entries.Count);
        for (int entry = 0; entry < entries.Count; entry++)
        {
            try
            {
                ReadChange(entries[entry], changes);
            }
            catch (InputException e) when (e.IsObsolete && onObsolete is not null)
            {
                onObsolete(e.Message);
                continue;
            }

            entries[entry].RefuseUnread();
            if (changes.Count == entryOfChange.Count)
                throw entries[entry].Fault("the change sets nothing");
            if (changes.Count > MostValuesInEntryOnAverage * Math.Max(MostChanges, entries.Count))
                throw entries[entry].Fault("the update sets too many values");
            while (entryOfChange.Count < changes.Count)
                entryOfChange.Add(entry);
        }

        return new Update<TChange>([.. changes], [.. entryOfChange]) { Id = id };
    }

    /// <summary>Adds one change for each value that the object sets.</summary>
    protected abstract void ReadChange(JsonObject entry, List<TChange> changes);

    /// <summary>Writes a list that <see cref="ReadChange"/> reads back.</summary>
    protected abstract void WriteChanges(Utf8JsonWriter json, TChange[] changes);

    /// <summary>Why a change is wrong in itself, or would not be read back as it is; null if it can be written.</summary>
    protected abstract string? FaultOf(TChange change);
}
