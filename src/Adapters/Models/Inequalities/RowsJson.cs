using System.Runtime.InteropServices;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Matrices;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Sets;
using SparseRow = (int[] Indices, double[] Values, double Limit);

namespace ViRealtime.Adapters.Models.Inequalities;

/// <summary>Reads linear rows: a list of dense or sparse ones, or a Matrix Market file with a list of limits.</summary>
/// <param name="folder">The folder that paths are relative to.</param>
internal sealed class RowsJson(string folder)
{
    // Stands for a limit of null.
    private const double NoLimit = double.PositiveInfinity;

    /// <summary>A digest of the entries of each file that has been read.</summary>
    public List<string> FileDigests { get; } = [];

    /// <summary>Reads a row's normal and limit.</summary>
    /// <param name="row">The row's object.</param>
    /// <param name="dimension">The number of coordinates. If that is not known yet, a dense normal gives it.</param>
    public static SparseRow ReadRow(JsonObject row, ref int? dimension)
    {
        double limit = row.OptionalNumber("limit", NoLimit) ?? throw row.Missing("limit");
        if (row.Has("normal") || !(row.Has("indices") || row.Has("values")))
        {
            double[] normal = row.Numbers("normal", dimension);
            dimension = normal.Length;
            var dense = LinearRow.Of(normal, limit, isEquality: false);
            return (dense.Columns, dense.Values, limit);
        }

        double[] numbers = row.Numbers("indices", length: null);
        var indices = new int[numbers.Length];
        int last = (dimension ?? MatrixMarket.LargestSize) - 1;
        for (int i = 0; i < indices.Length; i++)
        {
            if (!double.IsInteger(numbers[i]) || numbers[i] < 0 || numbers[i] > last)
                throw row.Fault($"indices[{i}]", $"a whole number from 0 to {last} is needed, and it is {numbers[i]}");
            indices[i] = (int)numbers[i];
        }

        return (indices, row.Numbers("values", indices.Length), limit);
    }

    /// <summary>Reads a polyhedron's inequalities or its equations.</summary>
    /// <param name="set">The polyhedron's object.</param>
    /// <param name="name">The field, which may be missing.</param>
    /// <param name="dimension">The number of coordinates. If that is not known yet, a dense normal or a file gives it.</param>
    public SparseRow[] Read(JsonObject set, string name, ref int? dimension)
    {
        if (!set.Has(name))
            return [];
        if (set.HasObject(name))
            return ReadBlock(set.Object(name), ref dimension);
        if (!set.HasList(name))
            throw set.Fault(name, "a list of rows, or an object with 'matrix' and 'limits', is needed");

        IReadOnlyList<JsonObject> objects = set.Objects(name, MatrixMarket.LargestSize);
        var rows = new SparseRow[objects.Count];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = ReadRow(objects[i], ref dimension);
            objects[i].RefuseUnread();
        }

        return rows;
    }

    private static SparseRow[] Group(List<(int Row, int Column, double Value)> sorted, double[] limits)
    {
        var rows = new SparseRow[limits.Length];
        for (int row = 0, first = 0; row < rows.Length; row++)
        {
            int count = 0;
            while (first + count < sorted.Count && sorted[first + count].Row == row)
                count++;
            rows[row] = (new int[count], new double[count], limits[row]);
            for (int i = 0; i < count; i++)
                (_, rows[row].Indices[i], rows[row].Values[i]) = sorted[first + i];
            first += count;
        }

        return rows;
    }

    // It is the same in whatever order and layout the file gives the entries.
    private static string DigestOf(List<(int Row, int Column, double Value)> sorted)
    {
        var numbers = new List<double>();
        foreach ((int row, int column, double value) in sorted)
        {
            if (value != 0)
                numbers.AddRange(row, column, value);
        }

        using var digest = new Digest();
        digest.Add(CollectionsMarshal.AsSpan(numbers));
        return digest.Finish();
    }

    private SparseRow[] ReadBlock(JsonObject block, ref int? dimension)
    {
        JsonElement path = block.Required("matrix");
        if (path.ValueKind != JsonValueKind.String)
            throw block.Fault("matrix", "the path of a Matrix Market file is needed");
        var file = TextFile.Read(FileNames.Resolve(folder, path.GetString()!));
        (int rows, int columns, List<(int Row, int Column, double Value)> entries) = MatrixMarket.ReadRectangular(file);
        if (columns != (dimension ?? columns))
            throw block.Fault("matrix", $"{file.Name} has {rows} rows and {columns} columns, and {dimension} columns are needed");
        dimension = columns;

        double[] limits = JsonObject.ToNumbersOrOne(block.Required("limits"), block.PathOf("limits"), rows, NoLimit);
        block.RefuseUnread();
        entries.Sort();
        FileDigests.Add(DigestOf(entries));
        return Group(entries, limits);
    }
}
