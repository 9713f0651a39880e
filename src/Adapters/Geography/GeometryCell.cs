using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Geography;

/// <summary>Reads a point or a line from a cell of CSV, in well-known text or in GeoJSON.</summary>
internal static class GeometryCell
{
    /// <summary>Its points. Null for a blank cell and, with a warning, for any other kind of geometry.</summary>
    public static Position[]? Read(CsvRow row, int column)
    {
        if (row.Text(column) is not { } text || text.EndsWith("EMPTY", StringComparison.OrdinalIgnoreCase))
            return null;
        if (text.StartsWith('{'))
            return ReadGeoJson(row, column, text);

        int start = text.IndexOf('(');
        ReadOnlySpan<char> type = text.AsSpan(0, Math.Max(start, 0));
        if (type.Contains("LINESTRING", StringComparison.OrdinalIgnoreCase) || type.Contains("POINT", StringComparison.OrdinalIgnoreCase))
            return [.. text[start..].Split(',').Select(point => ReadPoint(row, column, point))];
        row.Warn("the geometry is not a point or a line in well-known text or GeoJSON, and is not used");
        return null;
    }

    private static Position[] ReadGeoJson(CsvRow row, int column, string text)
    {
        try
        {
            // Python prints a geometry with single quotes and round brackets.
            string json = text.Replace('\'', '"').Replace('(', '[').Replace(')', ']');
            return JsonObject.Parse(json.AsMemory(), "the geometry", GeoJson.Geometry).Points;
        }
        catch (InputException e)
        {
            throw row.Fault(column, e.Message);
        }
    }

    private static Position ReadPoint(CsvRow row, int column, string point)
    {
        double Number(string field) => NumberReader.ReadAlone(field, out double value) is null && double.IsFinite(value)
            ? value
            : throw row.Fault(column, $"{InputException.Quote(field)} is not a coordinate");
        return point.Split([' ', '(', ')'], StringSplitOptions.RemoveEmptyEntries) is [var x, var y, ..]
            ? new Position(Number(x), Number(y))
            : throw row.Fault(column, "a point needs two numbers");
    }
}
