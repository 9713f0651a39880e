using System.Globalization;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Json;

/// <summary>
/// Reads the fields of a JSON object, in any letter case, and names the field's path in every complaint. It notes which fields
/// were read, so that a misspelt one can be refused.
/// </summary>
internal sealed class JsonObject : Record
{
    public const int MostDepth = 32;
    private const int MostFields = 500;
    private const double LargestFactor = 1e30;

    public static readonly JsonDocumentOptions Lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip, MaxDepth = MostDepth };

    // An update has dozens of small objects, so fields are searched in a list, and a path is spelled out only for a complaint.
    private readonly List<(string Name, JsonElement Value)> _unread;
    private readonly string _place;
    private readonly int _index = -1;

    /// <param name="element">The object.</param>
    /// <param name="place">Its path, or that of its list.</param>
    /// <param name="index">Its position in that list.</param>
    public JsonObject(JsonElement element, string place, int index = -1)
    {
        _place = place;
        _index = index;
        if (element.ValueKind != JsonValueKind.Object)
            throw Fault("an object is needed");
        int count = element.GetPropertyCount();
        if (count > MostFields)
            throw Fault($"an object may have at most {MostFields} fields");

        _unread = new(count);
        foreach (JsonProperty property in element.EnumerateObject())
        {
            string name = property.Name.Trim();
            if (Has(name))
                throw Fault($"the field {InputException.Quote(name)} is given twice");
            _unread.Add((name, property.Value));
        }
    }

    private JsonObject(JsonProperty only, string place)
    {
        _unread = [(only.Name.Trim(), only.Value)];
        _place = place;
    }

    /// <summary>The names of the fields that have not been read, but for those that hold null or an empty list.</summary>
    public string[] Unread =>
        _unread.Count == 0 ? [] : [.. _unread.Where(entry => !IsEmpty(entry.Value)).Select(entry => entry.Name)];

    /// <summary>Whether all its fields have been read.</summary>
    public bool IsRead => _unread.Count == 0;

    private string Path => _index < 0 ? _place : $"{_place}[{_index}]";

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
            bool namesNonNumber = cause is ['\'', 'N' or 'I', '\'', ..];
            if (namesNonNumber)
                cause += " NaN and Infinity are not allowed.";
            throw new InputException($"{what} is not valid JSON at {line}column {e.BytePositionInLine + 1}: {cause}", e);
        }
        catch (InvalidOperationException e) when (e.Source?.StartsWith("System.Text.Json", StringComparison.Ordinal) == true)
        {
            throw new InputException($"{what} holds text that is not valid Unicode", e);
        }
    }

    /// <summary>Reads a finite number, which may be written as a text, or as null if that stands for a number.</summary>
    public static double ToNumber(JsonElement value, string path, double? whenNull = null)
    {
        if (TryNumber(value, whenNull, out double number) is { } fault)
            throw new InputException($"{path}: {fault}");
        return number;
    }

    public static double[] ToNumbers(JsonElement list, string path, int? length, double? whenNull = null)
    {
        if (list.ValueKind != JsonValueKind.Array)
            throw new InputException($"{path}: a list of numbers is needed");
        int actual = list.GetArrayLength();
        if (length is not null && actual != length)
            throw new InputException($"{path}: there are {actual} entries, and {length} are needed");

        var numbers = new double[actual];
        int index = 0;
        foreach (JsonElement item in list.EnumerateArray())
        {
            if (TryNumber(item, whenNull, out numbers[index]) is { } fault)
                throw new InputException($"{path}[{index}]: {fault}");
            index++;
        }

        return numbers;
    }

    /// <summary>Reads a list of numbers, or one number that stands for all of them.</summary>
    public static double[] ToNumbersOrOne(JsonElement value, string path, int length, double whenNull) =>
        value.ValueKind == JsonValueKind.Array
            ? ToNumbers(value, path, length, whenNull)
            : [.. Enumerable.Repeat(ToNumber(value, path, whenNull), length)];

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

    public override bool Has(string name) => Find(name) >= 0;

    public bool HasObject(string name) => Find(name) is >= 0 and var at && _unread[at].Value.ValueKind == JsonValueKind.Object;

    public bool HasList(string name) => Find(name) is >= 0 and var at && _unread[at].Value.ValueKind == JsonValueKind.Array;

    /// <summary>A field's value as text, for a message. It still counts as unread.</summary>
    public string? Peek(string name) => Find(name) is >= 0 and var at ? _unread[at].Value.ToString() : null;

    public string PathOf(string name) => Path.Length > 0 ? $"{Path}.{name}" : name;

    public override InputException Fault(string cause) => new(Path.Length > 0 ? $"{Path}: {cause}" : cause);

    public override InputException Fault(string name, string cause) => new($"{PathOf(name)}: {cause}");

    public JsonElement? Optional(string name)
    {
        if (Find(name) is not (>= 0 and var at))
            return null;
        JsonElement value = _unread[at].Value;
        _unread.RemoveAt(at);
        return value;
    }

    public JsonElement Required(string name) => Optional(name) ?? throw Missing(name);

    public override double? OptionalNumber(string name, double? whenNull = null)
    {
        if (Optional(name) is not { } value)
            return null;
        if (TryNumber(value, whenNull, out double number) is { } fault)
            throw Fault(name, fault);
        return number;
    }

    /// <summary>Reads a number from 0, small enough for the product of a few such to stay finite.</summary>
    public double? OptionalFactor(string name)
    {
        double? value = OptionalNumber(name);
        if (value is not (null or (>= 0 and <= LargestFactor)))
            throw Fault(name, "it must be a number from 0 to 1e30");
        return value;
    }

    /// <summary>Reads a path, which may be relative to a folder.</summary>
    public string? OptionalPath(string name, string folder) =>
        OptionalId(name) is { } path ? FileNames.Resolve(folder, path) : null;

    public double[] Numbers(string name, int? length) => ToNumbers(Required(name), PathOf(name), length);

    public JsonObject Object(string name) => new(Required(name), PathOf(name));

    public override bool? OptionalTruth(string name) => Optional(name) switch
    {
        null => null,
        { ValueKind: JsonValueKind.True } => true,
        { ValueKind: JsonValueKind.False } => false,
        { ValueKind: JsonValueKind.String } text when bool.TryParse(text.GetString(), out bool truth) => truth,
        _ => throw Fault(name, "true or false is needed"),
    };

    /// <summary>Reads an id, which may be a text or a number: 17, 17.0 and "17" are the same.</summary>
    public override string? OptionalId(string name) =>
        Optional(name) is { ValueKind: not JsonValueKind.Null } value ? ToId(name, value) : null;

    public string[]? OptionalIds(string name) => Optional(name) switch
    {
        null => null,
        { ValueKind: JsonValueKind.Array } list => [.. list.EnumerateArray().Select(item => ToId(name, item))],
        _ => throw Fault(name, "a list is needed"),
    };

    /// <summary>
    /// The entries of an object whose field names are ids. Ids differ by their letter case, as field names do not, so each entry
    /// comes as an object of its own.
    /// </summary>
    public IEnumerable<(string Id, JsonObject Entry)> Entries(string name)
    {
        JsonElement map = Required(name);
        if (map.ValueKind != JsonValueKind.Object)
            throw Fault(name, "an object is needed");
        return [.. map.EnumerateObject().Select(entry => (entry.Name.Trim(), new JsonObject(entry, PathOf(name))))];
    }

    public IReadOnlyList<JsonObject> Objects(string name, int most)
    {
        JsonElement list = Required(name);
        if (list.ValueKind != JsonValueKind.Array)
            throw Fault(name, "a list is needed");
        if (list.GetArrayLength() > most)
            throw Fault(name, $"{list.GetArrayLength()} entries are more than the limit of {most}");
        string place = PathOf(name);
        return [.. list.EnumerateArray().Select((item, i) => new JsonObject(item, place, i))];
    }

    public void RefuseUnread()
    {
        if (_unread.Count > 0)
            throw Fault($"the field {InputException.Quote(_unread[0].Name)} is unknown, or does not belong here");
    }

    private static bool IsEmpty(JsonElement value) =>
        value.ValueKind == JsonValueKind.Null || (value.ValueKind == JsonValueKind.Array && value.GetArrayLength() == 0);

    private string ToId(string name, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.String)
            return value.GetString()!.Trim();
        if (value.ValueKind != JsonValueKind.Number)
            throw Fault(name, "a text or a number is needed");
        bool isWhole = value.TryGetDecimal(out decimal number) && decimal.IsInteger(number);
        return isWhole ? decimal.Truncate(number).ToString(CultureInfo.InvariantCulture) : value.GetRawText();
    }

    private int Find(string name)
    {
        int at = _unread.Count - 1;
        while (at >= 0 && !_unread[at].Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            at--;
        return at;
    }

    /// <returns>Null, or what is wrong with the value.</returns>
    private static string? TryNumber(JsonElement value, double? whenNull, out double number)
    {
        const string NotFinite = "the number is not finite";
        number = whenNull ?? 0;
        if (value.ValueKind == JsonValueKind.Number)
        {
            if (!value.TryGetDouble(out number))
                return NotFinite;
        }
        else if (value.ValueKind == JsonValueKind.String)
        {
            if (NumberReader.ReadAlone(value.GetString(), out number) is { } fault)
                return fault;
        }
        else if (value.ValueKind != JsonValueKind.Null || whenNull is null)
        {
            return "a number is needed";
        }

        return double.IsFinite(number) || number == whenNull ? null : NotFinite;
    }
}
