using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra;

/// <summary>Builds a <see cref="SparsePattern"/> from a list of entries, in time linear in their number.</summary>
internal static class Patterns
{
    /// <param name="size">The number of rows and of columns.</param>
    /// <param name="rows">Each entry's row. Entries may come in any order, and repeat.</param>
    /// <param name="columns">Each entry's column.</param>
    /// <param name="positions">Each entry's position in the pattern.</param>
    public static SparsePattern Of(int size, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, out int[] positions)
    {
        // A stable sort by column and then by row leaves each row's columns ascending.
        int[] byColumn = Grouping.GroupBy(columns, size).Members;
        var sortedRows = new int[rows.Length];
        for (int k = 0; k < rows.Length; k++)
            sortedRows[k] = rows[byColumn[k]];
        (int[] first, int[] byRow) = Grouping.GroupBy(sortedRows, size);

        positions = new int[rows.Length];
        var rowStart = new int[size + 1];
        var distinct = new int[rows.Length];
        for (int row = 0, count = 0; row < size; row++)
        {
            for (int k = first[row]; k < first[row + 1]; k++)
            {
                int entry = byColumn[byRow[k]];
                if (count == rowStart[row] || distinct[count - 1] != columns[entry])
                    distinct[count++] = columns[entry];
                positions[entry] = count - 1;
            }

            rowStart[row + 1] = count;
        }

        Array.Resize(ref distinct, rowStart[size]);
        return new SparsePattern(rowStart, distinct);
    }
}
