namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// The places of a square matrix that may hold a number other than zero, in compressed sparse row (CSR) form. A matrix is a
/// pattern and a value for each of its entries, in the same order.
/// </summary>
/// <param name="rowStart">Where each row starts in <paramref name="columns"/>, and where the last one ends.</param>
/// <param name="columns">Each entry's column, strictly ascending within a row. The diagonal need not be among them.</param>
internal sealed class SparsePattern(int[] rowStart, int[] columns)
{
    public int Size => rowStart.Length - 1;

    public int Count => columns.Length;

    public ReadOnlySpan<int> RowStart => rowStart;

    public ReadOnlySpan<int> Columns => columns;

    /// <summary>The columns of a row's entries.</summary>
    public ReadOnlySpan<int> Row(int row) => columns.AsSpan(rowStart[row], rowStart[row + 1] - rowStart[row]);

    /// <summary>The position of an entry among the values, or −1 if the pattern lacks it.</summary>
    public int IndexOf(int row, int column)
    {
        int at = Row(row).BinarySearch(column);
        return at >= 0 ? rowStart[row] + at : -1;
    }

    /// <summary>The row of each entry.</summary>
    public int[] ListRows()
    {
        var rows = new int[Count];
        for (int row = 0; row < Size; row++)
            rows.AsSpan(rowStart[row]..rowStart[row + 1]).Fill(row);
        return rows;
    }

    /// <summary>y = M·x, for the matrix of this pattern with the given values.</summary>
    public void Multiply(ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> y)
    {
        int[] starts = rowStart, at = columns;
        for (int row = 0, entry = 0; row < starts.Length - 1; row++)
        {
            double sum = 0;
            for (int end = starts[row + 1]; entry < end; entry++)
                sum += values[entry] * x[at[entry]];
            y[row] = sum;
        }
    }

    /// <summary>y = Mᵀ·x.</summary>
    public void MultiplyTransposed(ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> y)
    {
        int[] starts = rowStart, at = columns;
        y.Clear();
        for (int row = 0, entry = 0; row < starts.Length - 1; row++)
        {
            for (int end = starts[row + 1]; entry < end; entry++)
                y[at[entry]] += values[entry] * x[row];
        }
    }
}
