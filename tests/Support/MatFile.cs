using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace ViRealtime.Tests.Support;

/// <summary>Reads the real matrices of a little-endian MATLAB 5 file, full or sparse, as lists of their entries.</summary>
internal static class MatFile
{
    private const int HeaderBytes = 128;
    private const int Compressed = 15;
    private const int SparseClass = 5;

    public static Dictionary<string, (int Rows, List<(int Row, int Column, double Value)> Entries)> Read(string path)
    {
        Dictionary<string, (int, List<(int, int, double)>)> matrices = [];
        foreach (Element stored in Elements(File.ReadAllBytes(path)[HeaderBytes..]))
        {
            Element[] parts = [.. Elements((stored.Type == Compressed ? Inflate(stored) : stored).Bytes)];
            int rows = (int)Numbers(parts[1])[0];
            bool isSparse = parts[0].Bytes[0] == SparseClass;
            matrices[Encoding.ASCII.GetString(parts[2].Bytes)] = (rows, isSparse ? Sparse(parts) : Full(parts, rows));
        }

        return matrices;
    }

    private static List<(int, int, double)> Full(Element[] parts, int rows) =>
        [.. Numbers(parts[3]).Select((value, k) => (k % rows, k / rows, value))];

    private static List<(int, int, double)> Sparse(Element[] parts)
    {
        double[] rows = Numbers(parts[3]), starts = Numbers(parts[4]), values = Numbers(parts[5]);
        List<(int, int, double)> entries = [];
        for (int column = 0; column < starts.Length - 1; column++)
        {
            for (int k = (int)starts[column]; k < starts[column + 1]; k++)
                entries.Add(((int)rows[k], column, values[k]));
        }

        return entries;
    }

    private static Element Inflate(Element element)
    {
        using var inflated = new MemoryStream();
        using var source = new ZLibStream(new MemoryStream(element.Bytes), CompressionMode.Decompress);
        source.CopyTo(inflated);
        return Elements(inflated.ToArray()).Single();
    }

    // An element of up to four bytes shares eight with its tag. Any other is padded to a multiple of eight, unless compressed.
    private static IEnumerable<Element> Elements(byte[] bytes)
    {
        for (int at = 0; at < bytes.Length;)
        {
            int type = BitConverter.ToUInt16(bytes, at), shortLength = BitConverter.ToUInt16(bytes, at + 2);
            int length = shortLength > 0 ? shortLength : BitConverter.ToInt32(bytes, at + 4);
            int start = at + (shortLength > 0 ? 4 : 8);
            yield return new Element(type, bytes[start..(start + length)]);
            at = type == Compressed ? start + length : (start + length + 7) / 8 * 8;
        }
    }

    private static double[] Numbers(Element element) => element.Type switch
    {
        1 => Widen<sbyte>(element),
        2 => Widen<byte>(element),
        3 => Widen<short>(element),
        4 => Widen<ushort>(element),
        5 => Widen<int>(element),
        6 => Widen<uint>(element),
        9 => Widen<double>(element),
        12 => Widen<long>(element),
        _ => throw new InvalidDataException($"Numbers of type {element.Type} are not read."),
    };

    private static double[] Widen<T>(Element element)
        where T : struct, System.Numerics.INumber<T> =>
        [.. MemoryMarshal.Cast<byte, T>(element.Bytes).ToArray().Select(double.CreateChecked)];

    private sealed record Element(int Type, byte[] Bytes);
}
