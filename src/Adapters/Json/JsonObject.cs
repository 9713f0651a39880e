using System.Globalization;
using System.Text.Json;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Json;

/// <summary>
/// Reads the fields of a JSON object, in any letter case, and names the field's path in every complaint. It notes which fields
/// were read, so that a misspelt one can be refused.
/// </summary>
internal sealed class JsonObject : Record
{
    public const int MostDepth = 32;

    private static readonly JsonDocumentOptions Lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = MostDepth };

    private readonly Dictionary<string, JsonElement> _unread = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _path;

    public JsonObject(JsonElement element, string path)
    {
        _path = path;
        if (element.ValueKind != JsonValueKind.Object)
            throw Fault("an object is needed");
        foreach (JsonProperty property in element.EnumerateObject())
        {
            if (!_unread.TryAdd(property.Name.Trim(), property.Value))
                throw Fault($"the field {InputException.Quote(property.Name)} is given twice");
        }
    }

    private JsonObject(JsonProperty only, string path) => (_unread[only.Name.Trim()], _path) = (only.Value, path);

    /// <summary>Parses a text and reads its object, which is valid only inside <paramref name="read"/>.</summary>
    public static T Parse<T>(ReadOnlyMemory<char> text, string what, Func<JsonObject, T> read)
    {
        try
        {
            using var document = JsonDocument.Parse(text, Lenient);
            return read(new JsonObject(document.RootElement, ""));
        }
        catch (JsonException e)
        {
            string line = text.Span.TrimEnd().Contains('\n') ? $"line {e.LineNumber + 1}, " : "";
            string cause = e.Message.Split(" LineNumber:")[0];
            bool namesNonNumber = cause.StartsWith("'N'", StringComparison.Ordinal) || cause.StartsWith("'I'", StringComparison.Ordinal);
            cause += namesNonNumber ? " NaN and Infinity are not allowed." : "";
            throw new InputException($"{what} is not valid JSON at {line}column {e.BytePositionInLine + 1}: {cause}", e);
        }
        catch (InvalidOperationException e) when (e.Source?.StartsWith("System.Text.Json", StringComparison.Ordinal) == true)
        {
            throw new InputException($"{what} holds text that is not valid Unicode", e);
        }
    }

    /// <summary>Reads a finite number, which may be written as a text, or null if <paramref name="whenNull"/> allows it.</summary>
    public static double ToNumber(JsonElement value, string path, double? whenNull = null) =>
        TryNumber(value, whenNull, out double number) is { } fault ? throw new InputException($"{path}: {fault}") : number;

    public static double[] ToNumbers(JsonElement list, string path, int? length, double? whenNull = null)
    {
        if (list.ValueKind != JsonValueKind.Array)
            throw new InputException($"{path}: a list of numbers is needed");
        if (list.GetArrayLength() is var actual && actual != (length ?? actual))
            throw new InputException($"{path}: there are {actual} entries, and {length} are needed");
        return [.. list.EnumerateArray().Select((item, i) =>
            TryNumber(item, whenNull, out double number) is { } fault ? throw new InputException($"{path}[{i}]: {fault}") : number)];
    }

    /// <summary>Creates something from this object's values, and blames the object if the kernel refuses them.</summary>
    public T Checked<T>(Func<T> create)
    {
        try
        {
            return create();
        }
        catch (ArgumentException e)
        {
            throw Fault(e.Message);
        }
    }

    public override bool Has(string name) => _unread.ContainsKey(name);

    public string PathOf(string name) => _path.Length > 0 ? $"{_path}.{name}" : name;

    public override InputException Fault(string cause) => new(_path.Length > 0 ? $"{_path}: {cause}" : cause);

    public override InputException Fault(string name, string cause) => new($"{PathOf(name)}: {cause}");

    public JsonElement? Optional(string name) => _unread.Remove(name, out JsonElement value) ? value : null;

    public JsonElement Required(string name) => Optional(name) ?? throw Missing(name);

    public override double? OptionalNumber(string name, double? whenNull = null) =>
        Optional(name) is { } value ? ToNumber(value, PathOf(name), whenNull) : null;

    public double[] Numbers(string name, int? length) => ToNumbers(Required(name), PathOf(name), length);

    public JsonObject Object(string name) => new(Required(name), PathOf(name));

    public bool? OptionalTruth(string name) => Optional(name) switch
    {
        null => null,
        { ValueKind: JsonValueKind.True } => true,
        { ValueKind: JsonValueKind.False } => false,
        { ValueKind: JsonValueKind.String } text when bool.TryParse(text.GetString(), out bool truth) => truth,
        _ => throw Fault(name, "true or false is needed"),
    };

    /// <summary>Reads an id, which may be a text or a number: 17, 17.0 and "17" are the same.</summary>
    public override string? OptionalId(string name) => Optional(name) switch
    {
        null or { ValueKind: JsonValueKind.Null } => null,
        { ValueKind: JsonValueKind.String } text => text.GetString()!.Trim(),
        { ValueKind: JsonValueKind.Number } number => number.TryGetDecimal(out decimal value) && decimal.IsInteger(value)
            ? decimal.Truncate(value).ToString(CultureInfo.InvariantCulture)
            : number.GetRawText(),
        _ => throw Fault(name, "a text or a number is needed"),
    };

    /// <summary>The entries of an object whose names are ids, in which case counts. Each is read from an object of its own.</summary>
    public IEnumerable<(string Id, JsonObject Entry)> Entries(string name)
    {
        JsonElement map = Required(name);
        return map.ValueKind == JsonValueKind.Object
            ? [.. map.EnumerateObject().Select(entry => (entry.Name.Trim(), new JsonObject(entry, PathOf(name))))]
            : throw Fault(name, "an object is needed");
    }

    public IReadOnlyList<JsonObject> Objects(string name, int most)
    {
        JsonElement list = Required(name);
        return list.ValueKind != JsonValueKind.Array ? throw Fault(name, "a list is needed")
            : list.GetArrayLength() > most ? throw Fault(name, $"{list.GetArrayLength()} entries are more than the limit of {most}")
            : [.. list.EnumerateArray().Select((item, i) => new JsonObject(item, $"{PathOf(name)}[{i}]"))];
    }

    public void RefuseUnread()
    {
        if (_unread.Count > 0)
            throw Fault($"the field {InputException.Quote(_unread.Keys.First())} is unknown, or does not belong here");
    }

    private static string? TryNumber(JsonElement value, double? whenNull, out double number)
    {
        number = whenNull ?? 0;
        string? fault = value.ValueKind switch
        {
            JsonValueKind.Null when whenNull is not null => null,
            JsonValueKind.Number => value.TryGetDouble(out number) ? null : "the number is not finite",
            JsonValueKind.String => NumberReader.ReadAlone(value.GetString(), out number),
            _ => "a number is needed",
        };
        return fault ?? (double.IsFinite(number) || number == whenNull ? null : "the number is not finite");
    }
}
