using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>The layout of the matrix [J Aᵀ; −A 0], with the rows A in place. Each of J's rows starts a row of it.</summary>
internal sealed class KktMatrix
{
    /// <param name="block">The pattern of J; null if it is dense.</param>
    /// <param name="constraints">The rows A.</param>
    /// <exception cref="ArgumentException">The matrix has more entries than an array can hold.</exception>
    public KktMatrix(SparsePattern? block, LinearConstraints constraints)
    {
        int unknowns = constraints.Dimension;
        Size = unknowns + constraints.Rows.Count;
        long count = (block?.Count ?? ((long)unknowns * unknowns)) + (2 * constraints.EntryCount);
        Guard.That(count <= Array.MaxLength, $"the operator and the rows have more than {Array.MaxLength} entries together");
        if (block is null && Size <= Dense.LargestSize && count > RowMatrix.DensestToCompress * Size * Size)
        {
            Values = new double[Size * Size];
            FillDense(constraints);
        }
        else
        {
            Values = new double[count];
            Pattern = FillSparse(block, constraints);
        }
    }

    public int Size { get; }

    /// <summary>Null if the matrix is stored dense.</summary>
    public SparsePattern? Pattern { get; }

    /// <summary>The entries, row after row, with zeros for those of J.</summary>
    public double[] Values { get; }

    /// <summary>Where a row starts among the values.</summary>
    public int StartOf(int row) => Pattern?.RowStart[row] ?? (row * Size);

    private void FillDense(LinearConstraints constraints)
    {
        for (int k = 0; k < constraints.Rows.Count; k++)
        {
            LinearRow row = constraints.Rows[k];
            int multiplier = constraints.Dimension + k;
            for (int i = 0; i < row.Columns.Length; i++)
            {
                int unknown = row.First + row.Columns[i];
                Values[(unknown * Size) + multiplier] = row.Values[i];
                Values[(multiplier * Size) + unknown] = -row.Values[i];
            }
        }
    }

    private SparsePattern FillSparse(SparsePattern? block, LinearConstraints constraints)
    {
        int unknowns = constraints.Dimension;
        int[] rowStart = CountEntries(block, constraints), next = [.. rowStart], columns = new int[Values.Length];
        for (int row = 0; row < unknowns; row++)
        {
            int length = block is null ? unknowns : block.Row(row).Length;
            for (int i = 0; i < length; i++)
                columns[next[row]++] = block is null ? i : block.Row(row)[i];
        }

        for (int k = 0; k < constraints.Rows.Count; k++)
        {
            LinearRow row = constraints.Rows[k];
            for (int i = 0; i < row.Columns.Length; i++)
            {
                Append(row.First + row.Columns[i], unknowns + k, row.Values[i]);
                Append(unknowns + k, row.First + row.Columns[i], -row.Values[i]);
            }
        }

        return new SparsePattern(rowStart, columns);

        void Append(int row, int column, double value)
        {
            columns[next[row]] = column;
            Values[next[row]] = value;
            next[row]++;
        }
    }

    // Where each row starts.
    private int[] CountEntries(SparsePattern? block, LinearConstraints constraints)
    {
        int unknowns = constraints.Dimension;
        var rowStart = new int[Size + 1];
        for (int row = 0; row < unknowns; row++)
            rowStart[row + 1] = block is null ? unknowns : block.Row(row).Length;
        for (int k = 0; k < constraints.Rows.Count; k++)
        {
            LinearRow row = constraints.Rows[k];
            rowStart[unknowns + k + 1] = row.Columns.Length;
            foreach (int column in row.Columns)
                rowStart[row.First + column + 1]++;
        }

        for (int row = 0; row < Size; row++)
            rowStart[row + 1] += rowStart[row];
        return rowStart;
    }
}
