using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Tntp;

namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>Reads the coordinates of nodes from TNTP, GeoJSON points, or CSV.</summary>
internal static class NodeFile
{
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
            GeoJson.ReadFeatures(file, feature => Place(IdOf(feature), PointOf(feature)));
        }
        else if (FileNames.HasExtension(file.Name, ".csv"))
        {
            var table = new CsvTable(file, report, NodeColumns.AreNamedWithPlaces, "the columns node_id, x_coord, y_coord")
            {
                ExpectsMissingValues = true,
            };
            var columns = new NodeColumns(table);
            foreach (CsvRow row in table.Rows)
                Place(row.NormalId(columns.Id), columns.PositionIn(row));
        }
        else
        {
            TntpNodes.Read(new TntpFile(file), (id, position) => Place($"{id}", position));
        }

        int unplaced = positions.Count(position => position is null);
        if (unplaced == positions.Length)
            throw file.Fault("it places none of the network's nodes");
        if (unplaced > 0)
        {
            report.Assume(
                $"{file.Name} has no place for {unplaced} of the nodes, so their links are not drawn or matched to road events");
        }

        return positions;
    }

    private static Position PointOf(JsonObject feature)
    {
        if (GeoJson.Points(feature) is not [var only])
            throw feature.Fault("geometry", "a node needs a Point");
        return only;
    }

    private static string IdOf(JsonObject feature)
    {
        JsonObject? properties = feature.HasObject("properties") ? feature.Object("properties") : null;
        return DialectTable.NodeIdNames.Select(name => properties?.OptionalId(name)).FirstOrDefault(id => id is not null)
            ?? feature.Id("id");
    }
}
