using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;

namespace ViRealtime.Adapters.Tntp;

/// <summary>Reads a TNTP node file: a node's id, X and Y on each row.</summary>
internal static class TntpNodes
{
    /// <summary>Each node's position, or null for a node that the file leaves out.</summary>
    public static Position?[] Read(TntpFile file, NodeIds nodes)
    {
        var positions = new Position?[nodes.Count];
        for (LineReader lines = file.Body; TntpFile.NextRow(ref lines, out TntpFields fields);)
        {
            int line = lines.Number, node = nodes.IndexOf(file.Id(fields.Next(), line, "node"));
            var position = new Position(file.Number(fields.Next(), line, "X"), file.Number(fields.Next(), line, "Y"));
            if (!double.IsFinite(position.X) || !double.IsFinite(position.Y))
                throw file.Source.Fault(line, "coordinates must be finite");
            if (node >= 0)
                positions[node] = position;
        }

        return positions;
    }
}
