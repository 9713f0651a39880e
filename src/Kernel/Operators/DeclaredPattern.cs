using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;

namespace ViRealtime.Operators;

/// <summary>The entries that an <see cref="ISparseOperator"/> declares, checked, sorted and merged.</summary>
internal sealed class DeclaredPattern
{
    // For each declared entry, its position in the pattern.
    private readonly int[] _positions;
    private ColumnGroups? _groups;

    /// <exception cref="ArgumentException">The pattern is null, or an entry lies outside the matrix.</exception>
    public DeclaredPattern(ISparseOperator map)
    {
        int size = map.Dimension;
        IEnumerable<(int, int)> declared = map.JacobianPattern ?? throw new ArgumentException("the operator's pattern is null");
        (int, int)[] entries = [.. declared];
        var rows = new int[entries.Length];
        var columns = new int[entries.Length];
        for (int k = 0; k < entries.Length; k++)
        {
            (rows[k], columns[k]) = entries[k];
            if ((uint)rows[k] >= size || (uint)columns[k] >= size)
                throw new ArgumentException($"pattern[{k}] is ({rows[k]}, {columns[k]}), and indices run from 0 to {size - 1}");
        }

        Pattern = Patterns.Of(size, rows, columns, out _positions);
    }

    public SparsePattern Pattern { get; }

    /// <summary>The number of declared entries, with their repeats.</summary>
    public int Count => _positions.Length;

    /// <summary>The groups for finite differences, which are found when they are first asked for.</summary>
    public ColumnGroups Groups => _groups ??= new ColumnGroups(Pattern);

    /// <summary>Turns values in the declared order into those of <see cref="Pattern"/>.</summary>
    public void Assemble(ReadOnlySpan<double> declared, Span<double> values)
    {
        values.Clear();
        for (int k = 0; k < _positions.Length; k++)
            values[_positions[k]] += declared[k];
    }
}
