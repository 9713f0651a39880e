using ViRealtime.Adapters.Formats.Text;
using ViRealtime.LinearAlgebra;
using Entry = (int Row, int Column, double Value);

namespace ViRealtime.Adapters.Formats.Matrices;

/// <summary>Reads a square matrix of real numbers in the Matrix Market format, as coordinates or as an array.</summary>
/// <remarks>
/// A file has a banner, a line with the sizes, and then one entry on each line. In the coordinate layout an entry is a row, a
/// column and a value, and a pattern leaves out the values, which are all 1. An array has only the values, column after column.
/// A symmetric file holds the lower triangle, and a skew-symmetric one holds that without the diagonal.
/// </remarks>
internal sealed class MatrixMarket
{
    public const int LargestSize = 10_000_000;

    private const string Banner = "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric|skew-symmetric";
    private const string General = "general";
    private const string Symmetric = "symmetric";
    private const string SkewSymmetric = "skew-symmetric";

    private readonly NumberReader _numbers = new();
    private readonly TextFile _file;
    private readonly bool _isArray;
    private readonly bool _isPattern;
    private readonly string _symmetry;

    private MatrixMarket(TextFile file, string[] banner, int line)
    {
        if (banner is not ["%%matrixmarket", "matrix", var layout, var type, var symmetry]
            || layout is not ("coordinate" or "array")
            || type is not ("real" or "double" or "integer" or "pattern")
            || symmetry is not (General or Symmetric or SkewSymmetric))
        {
            throw file.Fault(line, $"the file must start with '{Banner}'");
        }

        _file = file;
        _isArray = layout == "array";
        _isPattern = type == "pattern";
        _symmetry = symmetry;
    }

    private int FieldsInEntry => (_isArray, _isPattern) switch
    {
        (true, _) => 1,
        (false, true) => 2,
        (false, false) => 3,
    };

    public static RowMatrix Read(TextFile file)
    {
        var lines = new LineReader(file.Text);
        lines.Next(out ReadOnlySpan<char> first);
        var reader = new MatrixMarket(file, Fields(first.ToString().ToLowerInvariant()), Math.Max(1, lines.Number));
        if (file.Text.Contains(','))
            reader.FindDecimalMark(lines);

        (int size, double declared) = reader.ReadSizes(ref lines);
        List<Entry> entries = reader.ReadEntries(ref lines, size, declared);
        return reader._isArray ? ToDense(size, entries) : RowMatrix.OfEntries(size, entries);
    }

    private static RowMatrix ToDense(int size, List<Entry> entries)
    {
        var values = new double[size * size];
        foreach ((int row, int column, double value) in entries)
            values[(row * size) + column] = value;
        return new RowMatrix(size, values);
    }

    private static string[] Fields(string line) => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The fields of the next line that is not a comment; null at the end of the file.</summary>
    private static string[]? NextFields(ref LineReader lines)
    {
        while (lines.Next(out ReadOnlySpan<char> line))
        {
            if (line[0] != '%')
                return Fields(line.ToString());
        }

        return null;
    }

    /// <summary>Looks at all the numbers ahead. It works on a copy of the caller's reader, which stays where it is.</summary>
    private void FindDecimalMark(LineReader ahead)
    {
        while (NextFields(ref ahead) is { } fields)
        {
            foreach (string field in fields)
                _numbers.Observe(field);
        }
    }

    /// <summary>Reads the number of rows, and how many entries the file must hold.</summary>
    private (int Size, double Declared) ReadSizes(ref LineReader lines)
    {
        // They are the rows, the columns and, unless it is an array, the entries.
        double[]? shape = NextNumbers(ref lines, _isArray ? 2 : 3);
        if (shape is null)
            throw _file.Fault(lines.Number, "the line with the sizes is missing");
        (double rows, double columns) = (shape[0], shape[1]);
        int largest = _isArray ? Dense.LargestSize : LargestSize;
        if (rows != columns || !shape.All(double.IsInteger) || rows < 1 || rows > largest)
            throw _file.Fault(lines.Number, $"the matrix must be square, with 1 to {largest} rows, and is {rows} × {columns}");

        int size = (int)rows;
        double declared = _isArray ? Enumerable.Range(0, size).Sum(column => size - FirstStoredRow(column)) : shape[2];
        return (size, declared);
    }

    /// <summary>Reads all that follows the sizes, and adds the upper triangle where the file leaves it out.</summary>
    private List<Entry> ReadEntries(ref LineReader lines, int size, double declared)
    {
        int sizesLine = lines.Number;
        var entries = new List<Entry>();
        int count = 0;
        (int row, int column) = (FirstStoredRow(0), 0);
        while (NextNumbers(ref lines, FieldsInEntry) is { } numbers)
        {
            if (count >= declared)
                throw _file.Fault(lines.Number, $"there are more than the {declared} entries that line {sizesLine} declares");
            if (!_isArray)
                (row, column) = PlaceOf(numbers, size, lines.Number);

            double value = _isPattern ? 1 : numbers[^1];
            entries.Add((row, column, value));
            if (_symmetry != General && row != column)
                entries.Add((column, row, _symmetry == SkewSymmetric ? -value : value));
            count++;
            if (_isArray)
                (row, column) = row + 1 < size ? (row + 1, column) : (FirstStoredRow(column + 1), column + 1);
        }

        if (count != declared)
            throw _file.Fault(sizesLine, $"{declared} entries are declared, but the file has {count}");
        return entries;
    }

    /// <summary>The place, counted from 0, that an entry of the coordinate layout names.</summary>
    private (int Row, int Column) PlaceOf(double[] numbers, int size, int line)
    {
        bool IsIndex(double index) => double.IsInteger(index) && index >= 1 && index <= size;
        if (!IsIndex(numbers[0]) || !IsIndex(numbers[1]))
            throw _file.Fault(line, $"the row and the column must be whole numbers from 1 to {size}");
        (int row, int column) = ((int)numbers[0] - 1, (int)numbers[1] - 1);
        if (row < FirstStoredRow(column))
            throw _file.Fault(line, $"a {_symmetry} file holds only the lower triangle");
        return (row, column);
    }

    private int FirstStoredRow(int column) => _symmetry switch
    {
        Symmetric => column,
        SkewSymmetric => column + 1,
        _ => 0,
    };

    /// <summary>The numbers of the next line, which must have so many; null at the end of the file.</summary>
    private double[]? NextNumbers(ref LineReader lines, int count)
    {
        if (NextFields(ref lines) is not { } fields)
            return null;
        if (fields.Length != count)
            throw _file.Fault(lines.Number, $"the line has {fields.Length} fields, not {count}");

        var numbers = new double[count];
        for (int i = 0; i < count; i++)
        {
            if (_numbers.Read(fields[i], out numbers[i]) is { } fault)
                throw _file.Fault(lines.Number, fault);
            if (!double.IsFinite(numbers[i]))
                throw _file.Fault(lines.Number, $"{InputException.Quote(fields[i])} is not finite");
        }

        return numbers;
    }
}
