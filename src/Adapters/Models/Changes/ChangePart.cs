using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>
/// One value of a stored entry, known by its ids alone. An entry that an edited model refuses is taken apart into these, so that
/// its other values still apply, and so that only the last change to each value is set aside.
/// </summary>
/// <param name="Row">The fields that name its row, as text.</param>
/// <param name="Field">The name of what it sets.</param>
/// <param name="Member">If it sets one member of a list, that member's id.</param>
/// <param name="IsReset">Whether it resets the field.</param>
/// <param name="Entry">An entry that does only this.</param>
internal sealed record ChangePart(string Row, string Field, string? Member, bool IsReset, JsonElement Entry)
{
    public static IEnumerable<ChangePart> Split(JsonElement entry, ChangeFormat format)
    {
        ILookup<bool, JsonProperty> namesRow = entry.EnumerateObject().ToLookup(field => format.NamesRow(field.Name));

        // An entry that names no row may be for another kind of model, and would not survive being taken apart as this one's.
        if (!namesRow.Contains(true) && entry.GetPropertyCount() > 1)
            return [new ChangePart(entry.GetRawText(), Field: "", Member: null, IsReset: false, entry)];

        string row = string.Join('\n', namesRow[true].Select(field => $"{field.Name}={field.Value}").Order());

        JsonElement EntryWith(Action<Utf8JsonWriter> writeValue) => JsonElement.Parse(JsonOutput.Object(json =>
        {
            foreach (JsonProperty field in namesRow[true])
                field.WriteTo(json);
            writeValue(json);
        }).Span);

        var parts = new List<ChangePart>();
        foreach (JsonProperty field in namesRow[false])
        {
            string name = format.SlotNameOf(field.Name);
            if (field.Name == ResetRequest.Name && field.Value.ValueKind == JsonValueKind.Array)
            {
                foreach (string reset in field.Value.EnumerateArray().Select(each => each.ToString()))
                {
                    JsonElement resetting = EntryWith(json => json.WriteList(ResetRequest.Name, [reset]));
                    parts.Add(new ChangePart(row, format.SlotNameOf(reset), Member: null, IsReset: true, resetting));
                }
            }
            else if (field.Value.ValueKind == JsonValueKind.Object)
            {
                // Replacing a whole list is emptying it, and then setting its members.
                bool replacesList = name != field.Name;
                if (replacesList)
                    parts.Add(new ChangePart(row, name, Member: null, IsReset: false, EntryWith(ListOf(field.Name))));
                foreach (JsonProperty member in field.Value.EnumerateObject())
                    parts.Add(new ChangePart(row, name, member.Name, IsReset: false, EntryWith(ListOf(name, member))));
            }
            else
            {
                parts.Add(new ChangePart(row, name, Member: null, IsReset: false, EntryWith(field.WriteTo)));
            }
        }

        return parts;
    }

    private static Action<Utf8JsonWriter> ListOf(string name, JsonProperty? member = null) => json =>
    {
        json.WriteStartObject(name);
        member?.WriteTo(json);
        json.WriteEndObject();
    };
}
