using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>Finds the entries of a <see cref="SparsePattern"/> by their column.</summary>
internal sealed class ColumnIndex
{
    private readonly int[] _rowOfEntry;
    private readonly int[] _entriesByColumn;
    private readonly int[] _columnStart;

    public ColumnIndex(SparsePattern pattern)
    {
        _rowOfEntry = pattern.ListRows();
        (_columnStart, _entriesByColumn) = Grouping.GroupBy(pattern.Columns, pattern.Size);
    }

    /// <summary>The positions of a column's entries in the pattern, by ascending row.</summary>
    public ReadOnlySpan<int> Entries(int column) => _entriesByColumn.AsSpan(_columnStart[column].._columnStart[column + 1]);

    public int RowOf(int entry) => _rowOfEntry[entry];
}
