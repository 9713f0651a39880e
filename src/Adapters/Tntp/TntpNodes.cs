using ViRealtime.Adapters.Geography;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Tntp;

/// <summary>Reads a TNTP node file: a node's id, X and Y on each row.</summary>
internal static class TntpNodes
{
    public static void Read(TntpFile file, Action<long, Position> place)
    {
        for (LineReader lines = file.Body; TntpFile.NextRow(ref lines, out TntpFields fields);)
        {
            int line = lines.Number;
            long node = file.Id(fields.Next(), line, "node");
            var position = new Position(file.Number(fields.Next(), line, "X"), file.Number(fields.Next(), line, "Y"));
            if (!double.IsFinite(position.X) || !double.IsFinite(position.Y))
                throw file.Source.Fault(line, "coordinates must be finite");
            place(node, position);
        }
    }
}
