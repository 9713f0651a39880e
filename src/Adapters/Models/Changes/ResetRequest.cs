using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>The <c>reset</c> of a change: the fields of its row that are to return to their loaded values.</summary>
internal sealed class ResetRequest
{
    public const string Name = "reset";

    private readonly JsonObject _entry;

    /// <summary>The fields that were asked for; null for all.</summary>
    private readonly string[]? _asked;
    private readonly List<string> _offered = [];

    private ResetRequest(JsonObject entry, string[]? asked)
    {
        _entry = entry;
        _asked = asked;
    }

    /// <summary>Reads <c>true</c> or a list of names. A cell of CSV gives either as a text. Null if nothing is reset.</summary>
    public static ResetRequest? Read(JsonObject entry)
    {
        if (entry.HasList(Name))
            return new ResetRequest(entry, entry.OptionalIds(Name));
        if (entry.Optional(Name) is not { } value)
            return null;
        if (value.ValueKind is not (JsonValueKind.True or JsonValueKind.False or JsonValueKind.String))
            throw entry.Fault(Name, "true, or a list of fields, is needed");

        string text = value.ToString();
        if (bool.TryParse(text, out bool resetsAll))
            return resetsAll ? new ResetRequest(entry, asked: null) : null;
        return new ResetRequest(entry, text.Split([' ', ',', ';'], StringSplitOptions.RemoveEmptyEntries));
    }

    /// <summary>Whether one of the row's fields is to be reset. The caller must ask this of each.</summary>
    public bool Includes(string field)
    {
        _offered.Add(field);
        return _asked?.Contains(field, StringComparer.OrdinalIgnoreCase) ?? true;
    }

    /// <exception cref="InputException">It names a field that the row does not have.</exception>
    public void RefuseUnknown()
    {
        if (_asked?.Except(_offered, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
            throw _entry.Fault(Name, $"{InputException.Quote(unknown)} is not one of the fields {string.Join(", ", _offered)}");
    }
}
