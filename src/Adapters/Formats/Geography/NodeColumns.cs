using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Dialects;

namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>The columns of a CSV table that give a node's id and its place.</summary>
internal sealed class NodeColumns(CsvTable table)
{
    private readonly int _x = table.FindFirst(DialectTable.XNames);
    private readonly int _y = table.FindFirst(DialectTable.YNames);
    private readonly int[] _points = [.. DialectTable.PointNames.Select(table.Find).Where(column => column >= 0)];

    public int Id { get; } = table.FindFirst(DialectTable.NodeIdNames);

    public static bool AreNamed(string[] headings) => CsvTable.HasAny(headings, DialectTable.NodeIdNames);

    public static bool AreNamedWithPlaces(string[] headings) => AreNamed(headings)
        && (CsvTable.HasAny(headings, DialectTable.PointNames)
            || (CsvTable.HasAny(headings, DialectTable.XNames) && CsvTable.HasAny(headings, DialectTable.YNames)));

    /// <summary>The node's coordinates, or else the point of its geometry; null if it has neither.</summary>
    public Position? PositionIn(CsvRow row)
    {
        (double? x, double? y) = (row.OptionalNumber(_x), row.OptionalNumber(_y));
        if (x is not null && y is not null)
            return new Position(x.Value, y.Value);
        if (x is not null || y is not null)
            throw row.Fault("the node has only one of its two coordinates");
        return _points is [var column, ..] && GeometryCell.Read(row, column) is [var point] ? point : null;
    }
}
