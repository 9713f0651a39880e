using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models;

/// <summary>All that describes an overlay but its changes.</summary>
/// <param name="Name">Its name. Posting the name again replaces it.</param>
/// <param name="From">When it starts; null for at once.</param>
/// <param name="Until">When it ends; null if it lasts until it is removed.</param>
/// <param name="Source">The name of the feed that brought it.</param>
internal sealed record OverlayTerms(string Name, DateTimeOffset? From = null, DateTimeOffset? Until = null, string? Source = null)
{
    public const string FieldName = "overlay";

    /// <summary>Any other field is refused, since a misspelt end would leave a road closed for ever.</summary>
    private static readonly NameList HarmlessFields = new(NameList.Remarks, "reason, active");

    /// <summary>Its fields in JSON.</summary>
    public Fact[] Facts => [new("name", Name), new("source", Source), .. Period];

    /// <summary>The fields that say when it is in force.</summary>
    public Fact[] Period => [new("from", Times.Write(From)), new("until", Times.Write(Until))];

    /// <summary>Reads the <c>overlay</c> of an update; null if it has none.</summary>
    /// <exception cref="InputException">It is wrong.</exception>
    public static OverlayTerms? Read(JsonObject update)
    {
        if (update.Optional(FieldName) is not { ValueKind: not JsonValueKind.Null } element)
            return null;
        var overlay = new JsonObject(element, FieldName);
        string name = overlay.Id("name");
        if (name.Length > ChangeFormat.LongestId)
            throw overlay.Fault("name", $"a name may have at most {ChangeFormat.LongestId} characters");
        if (name is "." or ".." || name.Any(char.IsControl))
            throw overlay.Fault("name", $"{InputException.Quote(name)} cannot be an overlay's name in a URL");

        var terms = new OverlayTerms(name, ReadTime(overlay, "from"), ReadTime(overlay, "until"));
        if (terms.Until <= terms.From)
            throw overlay.Fault("until", "it must be later than 'from'");
        if (overlay.Unread.FirstOrDefault(field => !HarmlessFields.Contains(field)) is { } unknown)
            throw overlay.Fault($"the field {InputException.Quote(unknown)} is unknown");
        return terms;
    }

    public bool HasStartedBy(DateTimeOffset time) => From is null || From <= time;

    public bool HasEndedBy(DateTimeOffset time) => Until <= time;

    private static DateTimeOffset? ReadTime(JsonObject overlay, string name)
    {
        if (overlay.OptionalId(name) is not { Length: > 0 } text)
            return null;
        if (Times.TryReadWithOffset(text, out DateTimeOffset time))
            return time;
        throw overlay.Fault(name, $"{InputException.Quote(text)} is not a time with its offset, such as {Times.Example}");
    }
}
