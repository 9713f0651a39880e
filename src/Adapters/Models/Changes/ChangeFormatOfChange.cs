using System.Text;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>The format of a model whose solver takes changes of one type.</summary>
internal abstract class ChangeFormat<TChange> : ChangeFormat
{
    public abstract Slot SlotOf(TChange change);

    /// <summary>The change that gives the same slot the value that it was loaded with.</summary>
    public abstract TChange AsLoaded(TChange change);

    /// <summary>Whether a change sets the value that the model was loaded with.</summary>
    public virtual bool IsAsLoaded(TChange change) => ValueOf(change).Value == ValueOf(AsLoaded(change)).Value;

    /// <summary>Of two overlays' changes to one slot, the one that is in force.</summary>
    public virtual TChange Prevailing(TChange older, TChange newer) => newer;

    /// <summary>The plain changes in force, with any loaded values that must be written along with them.</summary>
    public virtual IReadOnlyDictionary<Slot, TChange> Complete(IReadOnlyDictionary<Slot, TChange> plain) => plain;

    /// <summary>Writes changes as a list that is read back with the same effect.</summary>
    public void WriteChanges(Utf8JsonWriter json, ReadOnlySpan<TChange> changes, Wording wording)
    {
        json.WriteStartArray();
        while (!changes.IsEmpty)
        {
            int count = IsMember(changes[0]) ? CountMembers(changes) : CountFields(changes);
            WriteEntry(json, changes[..count], wording);
            changes = changes[count..];
        }

        json.WriteEndArray();
    }

    /// <summary>Writes changes to different fields of one row, or to members of one list, as one object.</summary>
    public void WriteEntry(Utf8JsonWriter json, ReadOnlySpan<TChange> changes, Wording wording)
    {
        json.WriteStartObject();
        json.WriteFacts(NameRow(changes[0], wording));
        if (IsMember(changes[0]))
            WriteMembers(json, changes, wording);
        else
            WriteFields(json, changes, wording);
        json.WriteEndObject();
    }

    public sealed override string Write(Update update) => Encoding.UTF8.GetString(JsonOutput.Object(json =>
    {
        if (update.Id is not null)
            json.WriteString("id", update.Id);
        if (update.Overlay is { } terms)
        {
            json.WriteStartObject(OverlayTerms.FieldName);
            json.WriteFacts([new("name", terms.Name), .. terms.Period]);
            json.WriteEndObject();
        }

        json.WritePropertyName("set");
        WriteChanges(json, ((Update<TChange>)update).Changes, Wording.Public);
    }).Span);

    public sealed override string WriteExcerpt(Update update)
    {
        const int MostValuesShown = 5;
        TChange[] first = [.. ((Update<TChange>)update).Changes.Take(MostValuesShown)];
        return Write(new Update<TChange>(first) { Id = update.Id, Overlay = update.Overlay });
    }

    public sealed override string WriteStored(Update update) => StateJson.Write((Update<TChange>)update, this);

    public sealed override Update CreateEmpty() => new Update<TChange>([]);

    /// <summary>Checks an application's own changes, and writes them as one update.</summary>
    /// <exception cref="InputException">A change does not fit the model.</exception>
    public string Write(IEnumerable<TChange> changes, string? id)
    {
        TChange[] given = [.. changes];
        var all = new List<TChange>(given.Length);
        for (int i = 0; i < given.Length; i++)
        {
            if (FaultOf(given[i]) is { } fault)
                throw new InputException($"changes[{i}]: {fault}");
            Spread(given[i], all);
            if (all.Count > MostValues)
                throw new InputException($"changes[{i}]: the update sets too many values");
        }

        TChange[] lastOfEachSlot = [.. Enumerable.Reverse(all).DistinctBy(SlotOf).Reverse()];
        return Write(new Update<TChange>(lastOfEachSlot) { Id = id });
    }

    /// <summary>Adds the changes of an entry that was accepted once, or else returns why it no longer fits.</summary>
    public string? TryReadStored(JsonElement stored, List<TChange> changes)
    {
        int count = changes.Count;
        try
        {
            var entry = new JsonObject(stored, "");
            ReadChange(entry, changes);
            entry.RefuseUnread();
            return null;
        }
        catch (InputException e)
        {
            changes.RemoveRange(count, changes.Count - count);
            return e.Message;
        }
    }

    protected sealed override Update Read(string? id, IReadOnlyList<JsonObject> entries)
    {
        var changes = new List<TChange>(entries.Count);
        var entryOfChange = new List<int>(entries.Count);
        for (int entry = 0; entry < entries.Count; entry++)
        {
            ReadChange(entries[entry], changes);
            entries[entry].RefuseUnread();
            if (changes.Count == entryOfChange.Count)
                throw entries[entry].Fault("the change sets nothing");
            if (changes.Count > MostValues)
                throw entries[entry].Fault("the update sets too many values");
            while (entryOfChange.Count < changes.Count)
                entryOfChange.Add(entry);
        }

        return new Update<TChange>([.. changes], [.. entryOfChange]) { Id = id };
    }

    /// <summary>Adds one change for each value that the object sets.</summary>
    protected abstract void ReadChange(JsonObject entry, List<TChange> changes);

    /// <summary>Adds one change for each slot that an application's change sets.</summary>
    protected virtual void Spread(TChange change, List<TChange> changes) => changes.Add(change);

    /// <summary>The fields by which an entry names a change's row.</summary>
    protected abstract Fact[] NameRow(TChange change, Wording wording);

    protected abstract (FieldSpec Field, double Value) ValueOf(TChange change);

    /// <summary>Whether a change is to one member of a field that is a list.</summary>
    protected virtual bool IsMember(TChange change) => false;

    /// <summary>Writes changes to the members of one list as a field of an entry. Of two for one, the later counts.</summary>
    protected virtual void WriteMembers(Utf8JsonWriter json, ReadOnlySpan<TChange> members, Wording wording) =>
        throw new NotSupportedException();

    /// <summary>How many of the first changes, which are to members of one list, fit in one entry.</summary>
    protected virtual int CountMembers(ReadOnlySpan<TChange> changes)
    {
        Slot list = SlotOf(changes[0]) with { Member = 0 };
        int count = 1;
        while (count < changes.Length && SlotOf(changes[count]) with { Member = 0 } == list)
            count++;
        return count;
    }

    /// <summary>Why a change is wrong in itself, or would not be read back as it is; null if it can be written.</summary>
    protected abstract string? FaultOf(TChange change);

    /// <summary>How many of the first changes are to different fields of one row, and so fit in one entry.</summary>
    private int CountFields(ReadOnlySpan<TChange> changes)
    {
        Slot last = SlotOf(changes[0]);
        for (int count = 1; count < changes.Length; count++)
        {
            Slot next = SlotOf(changes[count]);
            if (next.Row != last.Row || next.Field <= last.Field || IsMember(changes[count]))
                return count;
            last = next;
        }

        return changes.Length;
    }

    private void WriteFields(Utf8JsonWriter json, ReadOnlySpan<TChange> changes, Wording wording)
    {
        List<Cell>? resets = null;
        foreach (TChange change in changes)
        {
            // An infinite time has no number in JSON. Only a reset can have set it.
            (FieldSpec field, double value) = ValueOf(change);
            bool hasNoNumber = !double.IsFinite(value) && field.Unbounded is null;
            if (hasNoNumber || (wording == Wording.StoredWithResets && IsAsLoaded(change)))
            {
                resets ??= [];
                resets.Add(field.Name);
            }
            else
            {
                json.WriteFacts(field.ToFact(value));
            }
        }

        if (resets is not null)
            json.WriteList(ResetRequest.Name, resets);
    }
}
