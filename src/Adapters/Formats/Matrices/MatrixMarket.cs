using ViRealtime.Adapters.Formats.Text;
using ViRealtime.LinearAlgebra;
using Entry = (int Row, int Column, double Value);

namespace ViRealtime.Adapters.Formats.Matrices;

/// <summary>Reads a matrix of real numbers in the Matrix Market format, as coordinates or as an array.</summary>
/// <remarks>
/// A file has a banner, a line with the sizes, and then one entry on each line. In the coordinate layout an entry is a row, a
/// column and a value, and a pattern leaves out the values, which are all 1. An array has only the values, column after column.
/// A symmetric file holds the lower triangle, and a skew-symmetric one holds that without the diagonal.
/// </remarks>
internal sealed class MatrixMarket
{
    public const int LargestSize = 10_000_000;

    private const int MostInArray = Dense.LargestSize * Dense.LargestSize;
    private const string Banner = "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric|skew-symmetric";
    private const string General = "general";
    private const string Symmetric = "symmetric";
    private const string SkewSymmetric = "skew-symmetric";

    private readonly NumberReader _numbers = new();
    private readonly TextFile _file;
    private readonly bool _isArray;
    private readonly bool _isPattern;
    private readonly string _symmetry;
    private int _rows;
    private int _columns;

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

    /// <summary>Reads a square matrix.</summary>
    public static RowMatrix Read(TextFile file)
    {
        MatrixMarket reader = Open(file, out LineReader lines);
        List<Entry> entries = reader.ReadEntries(ref lines, reader.ReadSizes(ref lines, needsSquare: true));
        return reader._isArray ? ToDense(reader._rows, entries) : RowMatrix.OfEntries(reader._rows, entries);
    }

    /// <summary>Reads a matrix of any shape, which may have no rows. Its entries count from 0, and may repeat.</summary>
    public static (int Rows, int Columns, List<Entry> Entries) ReadRectangular(TextFile file)
    {
        MatrixMarket reader = Open(file, out LineReader lines);
        List<Entry> entries = reader.ReadEntries(ref lines, reader.ReadSizes(ref lines, needsSquare: false));
        return (reader._rows, reader._columns, entries);
    }

    private static MatrixMarket Open(TextFile file, out LineReader lines)
    {
        lines = new LineReader(file.Text);
        lines.Next(out ReadOnlySpan<char> first);
        var reader = new MatrixMarket(file, Fields(first.ToString().ToLowerInvariant()), Math.Max(1, lines.Number));
        if (file.Text.Contains(','))
            reader.FindDecimalMark(lines);
        return reader;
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

    /// <summary>Reads the numbers of rows and columns, and returns how many entries the file must hold.</summary>
    private double ReadSizes(ref LineReader lines, bool needsSquare)
    {
        // They are the rows, the columns and, unless it is an array, the entries.
        double[]? shape = NextNumbers(ref lines, _isArray ? 2 : 3);
        if (shape is null)
            throw _file.Fault(lines.Number, "the line with the sizes is missing");
        (double rows, double columns) = (shape[0], shape[1]);
        if (FaultOfShape(rows, columns, shape.All(double.IsInteger), needsSquare) is { } fault)
            throw _file.Fault(lines.Number, $"{fault}, and is {rows} × {columns}");

        _rows = (int)rows;
        _columns = (int)columns;
        return _isArray ? Enumerable.Range(0, _columns).Sum(column => _rows - FirstStoredRow(column)) : shape[2];
    }

    private string? FaultOfShape(double rows, double columns, bool isWhole, bool needsSquare)
    {
        if (needsSquare)
        {
            int largest = _isArray ? Dense.LargestSize : LargestSize;
            bool fits = rows == columns && isWhole && rows >= 1 && rows <= largest;
            return fits ? null : $"the matrix must be square, with 1 to {largest} rows";
        }

        if (!isWhole || rows is < 0 or > LargestSize || columns is < 1 or > LargestSize)
            return $"the matrix must have 0 to {LargestSize} rows and 1 to {LargestSize} columns";
        if (_isArray && rows * columns > MostInArray)
            return $"an array may have at most {MostInArray} entries";
        return _symmetry != General && rows != columns ? $"a {_symmetry} matrix must be square" : null;
    }

    /// <summary>Reads all that follows the sizes, and adds the upper triangle where the file leaves it out.</summary>
    private List<Entry> ReadEntries(ref LineReader lines, double declared)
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
                (row, column) = PlaceOf(numbers, lines.Number);

            double value = _isPattern ? 1 : numbers[^1];
            entries.Add((row, column, value));
            if (_symmetry != General && row != column)
                entries.Add((column, row, _symmetry == SkewSymmetric ? -value : value));
            count++;
            if (_isArray)
                (row, column) = row + 1 < _rows ? (row + 1, column) : (FirstStoredRow(column + 1), column + 1);
        }

        if (count != declared)
            throw _file.Fault(sizesLine, $"{declared} entries are declared, but the file has {count}");
        return entries;
    }

    /// <summary>The place, counted from 0, that an entry of the coordinate layout names.</summary>
    private (int Row, int Column) PlaceOf(double[] numbers, int line)
    {
        static bool IsIndex(double index, int size) => double.IsInteger(index) && index >= 1 && index <= size;
        if (!IsIndex(numbers[0], _rows) || !IsIndex(numbers[1], _columns))
        {
            string second = _rows == _columns ? "" : $" and from 1 to {_columns}";
            throw _file.Fault(line, $"the row and the column must be whole numbers from 1 to {_rows}{second}");
        }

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
