using System.Globalization;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Adapters.Models;

/// <summary>
/// One value of an output: a number, a text, a truth value, a group of facts, or nothing. A number that is not finite is nothing.
/// </summary>
internal readonly struct Cell
{
    private readonly CellKind _kind;
    private readonly long _bits;
    private readonly object? _reference;

    private Cell(CellKind kind, long bits = 0, object? reference = null)
    {
        _kind = kind;
        _bits = bits;
        _reference = reference;
    }

    private enum CellKind
    {
        Nothing,
        Number,
        Whole,
        Truth,
        Text,
        Group,
    }

    public string? Text => _reference as string;

    public Fact[]? Group => _reference as Fact[];

    public double? Number => _kind switch
    {
        CellKind.Number => BitConverter.Int64BitsToDouble(_bits),
        CellKind.Whole => _bits,
        CellKind.Nothing or CellKind.Truth or CellKind.Text or CellKind.Group => null,
    };

    // Adding zero turns a negative zero into a plain one.
    public static implicit operator Cell(double value) =>
        double.IsFinite(value) ? new Cell(CellKind.Number, BitConverter.DoubleToInt64Bits(value + 0.0)) : default;

    public static implicit operator Cell(long value) => new(CellKind.Whole, value);

    public static implicit operator Cell(bool value) => new(CellKind.Truth, value ? 1 : 0);

    public static implicit operator Cell(string? value) => value is null ? default : new Cell(CellKind.Text, reference: value);

    /// <summary>Facts that belong together. JSON gives them as an object.</summary>
    public static Cell Of(Fact[] group) => new(CellKind.Group, reference: group);

    public void WriteTo(Utf8JsonWriter json)
    {
        switch (_kind)
        {
            case CellKind.Number:
                json.WriteNumberValue(Number!.Value);
                break;
            case CellKind.Whole:
                json.WriteNumberValue(_bits);
                break;
            case CellKind.Truth:
                json.WriteBooleanValue(_bits != 0);
                break;
            case CellKind.Group:
                json.WriteStartObject();
                json.WriteFacts(Group!);
                json.WriteEndObject();
                break;
            case CellKind.Text or CellKind.Nothing:
                json.WriteStringValue(Text);
                break;
        }
    }

    /// <summary>The value with round-trip digits.</summary>
    public override string ToString() => ToString("R");

    public string ToString(string numberFormat) => _kind switch
    {
        CellKind.Number => Number!.Value.ToString(numberFormat, CultureInfo.InvariantCulture),
        CellKind.Whole => _bits.ToString(CultureInfo.InvariantCulture),
        CellKind.Truth => _bits != 0 ? "true" : "false",
        CellKind.Text => Text!,
        CellKind.Group => string.Join(", ", Group!.Select(fact => $"{fact.Name} {fact.Value.ToString(numberFormat)}")),
        CellKind.Nothing => "",
    };
}
