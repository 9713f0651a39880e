using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;

namespace ViRealtime.LinearAlgebra;

/// <summary>An unchanging square matrix, stored by rows: dense, or in compressed sparse row (CSR) form.</summary>
internal sealed class RowMatrix
{
    // With a larger share of its entries in use, a matrix is quicker to multiply and to factor as a dense one.
    public const double DensestToCompress = 0.25;

    private readonly double[] _values;

    // 0, 1, 2 and so on: the columns of a dense matrix's every row.
    private readonly int[] _allColumns;
    private readonly Lazy<RowMatrix?> _compressed;

    /// <param name="size">The number of rows and of columns.</param>
    /// <param name="values">Every entry, row after row. The matrix keeps the array.</param>
    public RowMatrix(int size, double[] values)
        : this(size, values, pattern: null)
    {
    }

    /// <param name="pattern">Where the entries are.</param>
    /// <param name="values">Their values. The matrix keeps the array.</param>
    public RowMatrix(SparsePattern pattern, double[] values)
        : this(pattern.Size, values, pattern)
    {
    }

    private RowMatrix(int size, double[] values, SparsePattern? pattern)
    {
        Size = size;
        Pattern = pattern;
        _values = values;
        _allColumns = pattern is null ? [.. Enumerable.Range(0, size)] : [];
        _compressed = new Lazy<RowMatrix?>(Compress);
        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<double> entries = Row(row, out ReadOnlySpan<int> at);
            double sum = 0;
            for (int i = 0; i < entries.Length; i++)
            {
                if (!double.IsFinite(entries[i]))
                    throw new ArgumentException($"matrix[{row}][{at[i]}] is not finite");
                sum += Math.Abs(entries[i]);
            }

            Norm = Math.Max(Norm, sum);
        }
    }

    public int Size { get; }

    /// <summary>Where the stored entries are; null if the matrix is stored dense.</summary>
    public SparsePattern? Pattern { get; }

    public bool IsSparse => Pattern is not null;

    /// <summary>The matrix in sparse form, if it is stored so or is mostly zeros.</summary>
    public RowMatrix? Compressed => _compressed.Value;

    /// <summary>The largest sum of magnitudes in a row.</summary>
    public double Norm { get; }

    public ReadOnlySpan<double> Values => _values;

    public static RowMatrix Of(Matrix<double> matrix)
    {
        int rows = matrix.RowCount, columns = matrix.ColumnCount;
        if (rows != columns || rows == 0)
            throw new ArgumentException($"the matrix must be square and not empty, and is {rows} × {columns}");
        return matrix.Storage.IsDense
            ? new RowMatrix(rows, matrix.ToRowMajorArray())
            : OfEntries(rows, [.. matrix.EnumerateIndexed(Zeros.AllowSkip)]);
    }

    /// <summary>Builds a sparse matrix, and sorts the list on the way. Entries for one place add up.</summary>
    public static RowMatrix OfEntries(int size, List<(int Row, int Column, double Value)> entries)
    {
        entries.Sort();
        List<double> values = [];
        List<int> columns = [];
        var rowStart = new int[size + 1];
        foreach ((int row, int column, double value) in entries)
        {
            if (rowStart[row + 1] > 0 && columns[^1] == column)
            {
                values[^1] += value;
                continue;
            }

            values.Add(value);
            columns.Add(column);
            rowStart[row + 1]++;
        }

        for (int row = 0; row < size; row++)
            rowStart[row + 1] += rowStart[row];
        return new RowMatrix(new SparsePattern(rowStart, [.. columns]), [.. values]);
    }

    /// <summary>A row's stored entries, and their columns in ascending order.</summary>
    public ReadOnlySpan<double> Row(int row, out ReadOnlySpan<int> columns)
    {
        columns = Pattern is null ? _allColumns : Pattern.Row(row);
        return _values.AsSpan(Pattern?.RowStart[row] ?? (row * Size), columns.Length);
    }

    public double Diagonal(int row)
    {
        ReadOnlySpan<double> values = Row(row, out ReadOnlySpan<int> columns);
        int at = columns.BinarySearch(row);
        return at >= 0 ? values[at] : 0;
    }

    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (Pattern is null)
            Dense.Multiply(_values, x, y);
        else
            Pattern.Multiply(_values, x, y);
    }

    public void MultiplyTransposed(ReadOnlySpan<double> x, Span<double> y)
    {
        if (Pattern is null)
            Dense.MultiplyTransposed(_values, x, y);
        else
            Pattern.MultiplyTransposed(_values, x, y);
    }

    /// <summary>
    /// y = M·x + q as if in twice the precision (Dot2 of Ogita, Rump and Oishi 2005), for when the terms dwarf their sum.
    /// </summary>
    public void MultiplyAddPrecisely(ReadOnlySpan<double> x, ReadOnlySpan<double> q, Span<double> y)
    {
        for (int row = 0; row < Size; row++)
        {
            ReadOnlySpan<double> values = Row(row, out ReadOnlySpan<int> columns);
            double sum = q[row], lost = 0;
            for (int i = 0; i < values.Length; i++)
            {
                // The rounding errors of the product and of the sum are both found exactly, and added up apart.
                double product = values[i] * x[columns[i]], next = sum + product, added = next - sum;
                lost += Math.FusedMultiplyAdd(values[i], x[columns[i]], -product) + (sum - (next - added)) + (product - added);
                sum = next;
            }

            y[row] = sum + lost;
        }
    }

    /// <summary>Writes the entries, row after row, over a matrix of zeros.</summary>
    public void CopyTo(Span<double> dense)
    {
        if (!IsSparse)
        {
            _values.CopyTo(dense);
            return;
        }

        for (int row = 0; row < Size; row++)
        {
            ReadOnlySpan<double> values = Row(row, out ReadOnlySpan<int> columns);
            for (int i = 0; i < values.Length; i++)
                dense[(row * Size) + columns[i]] = values[i];
        }
    }

    private RowMatrix? Compress()
    {
        if (IsSparse)
            return this;
        int count = _values.Count(value => value != 0);
        if (count > DensestToCompress * _values.Length)
            return null;

        var entries = new List<(int, int, double)>(count);
        for (int at = 0; at < _values.Length; at++)
        {
            if (_values[at] != 0)
                entries.Add((at / Size, at % Size, _values[at]));
        }

        return OfEntries(Size, entries);
    }
}
