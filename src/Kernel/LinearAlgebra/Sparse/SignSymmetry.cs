namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>Recognizes matrices that are symmetric but for the signs of their rows, as [P Aᵀ; −A 0] is.</summary>
internal static class SignSymmetry
{
    /// <summary>Signs s of ±1 with diag(s)·A exactly symmetric, or null. Stored zeros don't count. It allocates.</summary>
    public static sbyte[]? Find(SparsePattern pattern, ReadOnlySpan<double> values)
    {
        if (!AreMagnitudesSymmetric(pattern, values, out bool[] isOpposed))
            return null;

        // Each entry ties two signs together, so one sign settles all those of its connected component.
        ReadOnlySpan<int> rowStart = pattern.RowStart, columns = pattern.Columns;
        sbyte[] signs = new sbyte[pattern.Size];
        int[] pending = new int[pattern.Size];
        for (int root = 0; root < signs.Length; root++)
        {
            if (signs[root] != 0)
                continue;
            signs[root] = 1;
            pending[0] = root;
            for (int count = 1; count > 0;)
            {
                int row = pending[--count];
                for (int entry = rowStart[row]; entry < rowStart[row + 1]; entry++)
                {
                    int column = columns[entry], sign = isOpposed[entry] ? -signs[row] : signs[row];
                    if (values[entry] == 0 || signs[column] == sign)
                        continue;
                    if (signs[column] != 0)
                        return null;
                    signs[column] = (sbyte)sign;
                    pending[count++] = column;
                }
            }
        }

        return signs;
    }

    // Going down the rows meets the entries of a column in the order in which its row holds their mirror images.
    private static bool AreMagnitudesSymmetric(SparsePattern pattern, ReadOnlySpan<double> values, out bool[] isOpposed)
    {
        ReadOnlySpan<int> rowStart = pattern.RowStart, columns = pattern.Columns;
        int[] next = rowStart.ToArray();
        isOpposed = new bool[pattern.Count];
        for (int row = 0; row < pattern.Size; row++)
        {
            for (int entry = rowStart[row]; entry < rowStart[row + 1]; entry++)
            {
                if (values[entry] == 0)
                    continue;
                int column = columns[entry], mirror = next[column], end = rowStart[column + 1];
                while (mirror < end && columns[mirror] < row)
                    mirror++;
                if (mirror == end || columns[mirror] != row || Math.Abs(values[mirror]) != Math.Abs(values[entry]))
                    return false;
                next[column] = mirror + 1;
                isOpposed[entry] = values[mirror] != values[entry];
            }
        }

        return true;
    }
}
