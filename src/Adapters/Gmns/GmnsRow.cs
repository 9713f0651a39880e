using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Geography;
using ViRealtime.Adapters.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Gmns;

/// <summary>Reads the cells that several GMNS tables share.</summary>
internal static class GmnsRow
{
    /// <summary>A number from 0, or null if the cell is blank.</summary>
    public static double? Amount(this CsvRow row, string column) => row.OptionalId(column)?.ToLowerInvariant() is "nan" or "null" or "na" or "none" ? null
        : row.OptionalNumber(column) is var value && TrafficLimits.Allows(value ?? 0) ? value
        : throw row.Fault(column, "it" + TrafficLimits.Range);

    /// <summary>Whether <c>allowed_uses</c> lists only ways of travel that are not motor traffic.</summary>
    public static bool IsNotForCars(this CsvRow row) => row.OptionalId("allowed_uses")?.Split([',', ';', '|', ' '], StringSplitOptions.RemoveEmptyEntries)
        .All(use => Names.Key(use) is "walk" or "bike" or "ped" or "pedestrian" or "bicycle" or "rail" or "railway" or "none") ?? false;

    /// <summary>The points of a LINESTRING in well-known text; null for a blank cell or any other geometry.</summary>
    public static Position[]? Shape(this CsvRow row)
    {
        if (row.OptionalId("geometry") is not { } text || !text.Contains("LINESTRING", StringComparison.OrdinalIgnoreCase) || text.IndexOf('(') is not (> 0 and var start))
            return null;
        double Number(string field) => NumberReader.ReadAlone(field, out double value) is null && double.IsFinite(value)
            ? value
            : throw row.Fault("geometry", $"{InputException.Quote(field)} is not a coordinate");
        Position Point(string point) => point.Split([' ', '(', ')'], StringSplitOptions.RemoveEmptyEntries) is [var x, var y, ..]
            ? new Position(Number(x), Number(y))
            : throw row.Fault("geometry", "a point needs two numbers");
        return text[start..].Split(',').Select(Point).ToArray() is { Length: > 1 } points ? points : null;
    }
}
