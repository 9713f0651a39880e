using System.Globalization;
using System.Text.Json;

namespace ViRealtime.Adapters.Formats.Xml;

/// <summary>
/// A small piece of a feed as a tree: an element of XML, or a value of JSON, so that one reader serves a format that has both.
/// Names have no namespace, and are compared in any letter case. An attribute is a child like any other.
/// </summary>
/// <param name="name">Its name.</param>
/// <param name="line">The line on which it starts; 0 in JSON.</param>
internal sealed class Element(string name, int line = 0)
{
    private List<Element>? _children;

    public string Name => name;

    /// <summary>Its own text, trimmed.</summary>
    public string Text { get; set; } = "";

    public bool IsAttribute { get; init; }

    /// <summary>Its attributes, and then the elements in it.</summary>
    public IReadOnlyList<Element> Children => (IReadOnlyList<Element>?)_children ?? [];

    /// <summary>The elements in it, as of a list.</summary>
    public IEnumerable<Element> Items => Children.Where(child => !child.IsAttribute);

    /// <summary>The class that its <c>xsi:type</c> names, without the prefix.</summary>
    public string? SchemaType => TextOf("type")?.Split(':')[^1];

    /// <summary>The first child with a name.</summary>
    public Element? this[string child] => _children?.Find(each => each.Is(child));

    /// <summary>A value of JSON. Fields that are null are left out, and a list's members have its name.</summary>
    public static Element Of(string name, JsonElement value)
    {
        var element = new Element(name);
        if (value.ValueKind == JsonValueKind.Object)
        {
            foreach (JsonProperty field in value.EnumerateObject().Where(field => field.Value.ValueKind != JsonValueKind.Null))
                element.Add(Of(field.Name.Trim(), field.Value));
        }
        else if (value.ValueKind == JsonValueKind.Array)
        {
            foreach (JsonElement item in value.EnumerateArray())
                element.Add(Of(name, item));
        }
        else
        {
            element.Text = value.ValueKind == JsonValueKind.String ? value.GetString()!.Trim() : value.GetRawText();
        }

        return element;
    }

    public void Add(Element child)
    {
        _children ??= [];
        _children.Add(child);
    }

    public bool Is(string other) => name.Equals(other, StringComparison.OrdinalIgnoreCase);

    /// <summary>The children with a name.</summary>
    public IEnumerable<Element> All(string child) => Children.Where(each => each.Is(child));

    /// <summary>The first element with a name, at any depth below this one.</summary>
    public Element? Find(string descendant)
    {
        for (int i = 0; i < Children.Count; i++)
        {
            if ((Children[i].Is(descendant) ? Children[i] : Children[i].Find(descendant)) is { } found)
                return found;
        }

        return null;
    }

    /// <summary>The elements with a name, at any depth below this one, but not within each other.</summary>
    public List<Element> FindAll(string descendant)
    {
        var found = new List<Element>();
        Collect(descendant, found);
        return found;
    }

    /// <summary>A child's text; null if there is no such child, or it is blank.</summary>
    public string? TextOf(string child) => this[child] is { Text: not "" } found ? found.Text : null;

    /// <summary>Whether a child holds the truth value "true" of XML.</summary>
    public bool IsTrue(string child) => TextOf(child) is "true" or "1";

    /// <exception cref="InputException">The child is there, and is no finite number.</exception>
    public double? NumberOf(string child) => this[child] is { Text: not "" } found ? found.ToNumber(found.Text) : null;

    /// <exception cref="InputException">The child is there, and is no whole number in the range.</exception>
    public int? WholeOf(string child, int least, int most) => this[child] is { Text: not "" } found
        ? found.ToWhole(least, most)
        : null;

    /// <exception cref="InputException">Its text is no whole number in the range.</exception>
    public int ToWhole(int least, int most)
    {
        double number = ToNumber(Text);
        if (!double.IsInteger(number) || number < least || number > most)
            throw Fault($"a whole number from {least} to {most} is needed, not {InputException.Quote(Text)}");
        return (int)number;
    }

    /// <summary>The numbers in its text, or in its items, which are parted by spaces or commas.</summary>
    public double[] ToNumbers() => Text is ""
        ? [.. Items.SelectMany(item => item.ToNumbers())]
        : Array.ConvertAll(Text.Split([' ', ',', '\n', '\r', '\t'], StringSplitOptions.RemoveEmptyEntries), ToNumber);

    /// <exception cref="InputException">There is no such child.</exception>
    public Element Required(string child) => this[child] ?? throw Fault($"'{child}' is missing");

    public InputException Fault(string cause) => new(line > 0 ? $"{name} in line {line}: {cause}" : $"{name}: {cause}");

    private double ToNumber(string word)
    {
        bool isNumber = double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        if (!isNumber || !double.IsFinite(number))
            throw Fault($"{InputException.Quote(word)} is not a number");
        return number;
    }

    private void Collect(string descendant, List<Element> found)
    {
        for (int i = 0; i < Children.Count; i++)
        {
            if (Children[i].Is(descendant))
                found.Add(Children[i]);
            else
                Children[i].Collect(descendant, found);
        }
    }
}
