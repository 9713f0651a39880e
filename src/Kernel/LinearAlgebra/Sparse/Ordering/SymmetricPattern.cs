using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>The pattern of A + Aᵀ, which is the graph that an order is found for. Its loops mean nothing.</summary>
internal static class SymmetricPattern
{
    /// <summary>The pattern itself, if it is symmetric.</summary>
    public static SparsePattern Of(BufferPool scratch, SparsePattern pattern) =>
        IsSymmetric(scratch, pattern) ? pattern : AddTranspose(scratch, pattern);

    // Going down the rows meets the entries of a column in the order in which its row holds their mirror images.
    private static bool IsSymmetric(BufferPool scratch, SparsePattern pattern)
    {
        ReadOnlySpan<int> rowStart = pattern.RowStart, columns = pattern.Columns;
        Buffer<int> next = scratch.Copy(rowStart);
        for (int row = 0; row < pattern.Size; row++)
        {
            foreach (int column in pattern.Row(row))
            {
                int mirror = next[column]++;
                if ((uint)mirror >= (uint)columns.Length || columns[mirror] != row)
                    return false;
            }
        }

        bool isSymmetric = next.Slice(0, pattern.Size).SequenceEqual(rowStart[1..]);
        scratch.Return(ref next);
        return isSymmetric;
    }

    private static SparsePattern AddTranspose(BufferPool scratch, SparsePattern pattern)
    {
        int size = pattern.Size, count = 0;
        Buffer<int> columnStart = scratch.Rent<int>(size + 2), rows = scratch.RentUninitialized<int>(pattern.Count);
        foreach (int column in pattern.Columns)
            columnStart[column + 2]++;
        for (int column = 0; column < size; column++)
            columnStart[column + 2] += columnStart[column + 1];
        for (int row = 0; row < size; row++)
        {
            foreach (int column in pattern.Row(row))
                rows[columnStart[column + 1]++] = row;
        }

        int[] rowStart = new int[size + 1];
        Buffer<int> merged = scratch.RentUninitialized<int>(2 * pattern.Count);
        for (int i = 0; i < size; i++)
        {
            ReadOnlySpan<int> row = pattern.Row(i);
            int inRow = 0, inColumn = columnStart[i], columnEnd = columnStart[i + 1];
            while (inRow < row.Length || inColumn < columnEnd)
            {
                int fromRow = inRow < row.Length ? row[inRow] : size, fromColumn = inColumn < columnEnd ? rows[inColumn] : size;
                merged[count++] = Math.Min(fromRow, fromColumn);
                inRow += fromRow <= fromColumn ? 1 : 0;
                inColumn += fromColumn <= fromRow ? 1 : 0;
            }

            rowStart[i + 1] = count;
        }

        return new SparsePattern(rowStart, merged.Slice(0, count).ToArray());
    }
}
