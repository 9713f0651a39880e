using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Geography;
using ViRealtime.Adapters.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Gmns;

/// <summary>A GMNS node table.</summary>
internal sealed class GmnsNodes
{
    public GmnsNodes(TextFile file, CsvRow? config, ReadingReport report)
    {
        var positions = new List<Position?>();
        foreach (CsvRow row in new CsvTable(file, report, "node_id") { MostRows = TrafficLimits.Nodes }.Rows)
        {
            string id = Ids.Normal(row.Id("node_id"));
            bool isCentroid = Names.Key(row.OptionalId("node_type") ?? "").Contains("centroid", StringComparison.Ordinal);
            Table.Define(row, "node_id", id);
            Zones.Add((row.OptionalId("zone_id") is { } zone ? Ids.Normal(zone) : isCentroid ? id : null, isCentroid));
            positions.Add(row.Has("x_coord") ? new Position(row.Number("x_coord"), row.Number("y_coord")) : null);
        }

        Positions = [.. positions];
        Epsg = int.TryParse(config?.OptionalId("crs")?.Split(':')[^1], out int code) ? code : null;
        AreInDegrees = Position.AreDegrees(Positions, Epsg);
    }

    public IdTable Table { get; } = new("node");

    /// <summary>Each node's zone, if it has one, and whether it is typed as a centroid.</summary>
    public List<(string? Id, bool IsCentroid)> Zones { get; } = [];

    public Position?[] Positions { get; }

    public int? Epsg { get; }

    public bool AreInDegrees { get; }

    public int Find(CsvRow row, string column) => Table.Find(row, column, Ids.Normal(row.Id(column)));
}
