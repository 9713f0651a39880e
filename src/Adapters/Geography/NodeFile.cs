using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Tntp;

namespace ViRealtime.Adapters.Geography;

/// <summary>Reads the coordinates of nodes from TNTP, GeoJSON points, or a GMNS node table.</summary>
internal static class NodeFile
{
    private static readonly string[] IdNames = ["node_id", "id", "node", "n"];

    /// <summary>Each node's position, or null for a node that the file leaves out.</summary>
    public static Position?[] Read(TextFile file, Ids nodes, ReadingReport report)
    {
        var positions = new Position?[nodes.Count];
        void Place(string id, Position? position)
        {
            if (nodes.IndexOf(id) is >= 0 and var node)
                positions[node] = position;
        }

        if (file.Text.AsSpan().TrimStart() is ['{' or '/', ..])
        {
            GeoJson.ReadFeatures(file, feature =>
                Place(IdOf(feature), GeoJson.Points(feature) is [var only] ? only : throw feature.Fault("geometry", "a node needs a Point")));
        }
        else if (FileNames.HasExtension(file.Name, ".csv"))
        {
            foreach (CsvRow row in new CsvTable(file, report, "node_id", "x_coord", "y_coord").Rows)
                Place(row.Id("node_id"), PositionIn(row));
        }
        else
        {
            TntpNodes.Read(new TntpFile(file), (id, position) => Place($"{id}", position));
        }

        return positions.Any(position => position is not null) ? positions : throw file.Fault("it places none of the network's nodes");
    }

    public static Position? PositionIn(CsvRow row) =>
        row.Has("x_coord") || row.Has("y_coord") ? new Position(row.Number("x_coord"), row.Number("y_coord")) : null;

    private static string IdOf(JsonObject feature)
    {
        JsonObject? properties = feature.HasObject("properties") ? feature.Object("properties") : null;
        return IdNames.Select(name => properties?.OptionalId(name)).FirstOrDefault(id => id is not null) ?? feature.Id("id");
    }
}
