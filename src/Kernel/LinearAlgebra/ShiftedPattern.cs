using ViRealtime.LinearAlgebra.Sparse;

namespace ViRealtime.LinearAlgebra;

/// <summary>The pattern of scale·M + shift·I, for the matrices M of one pattern.</summary>
internal sealed class ShiftedPattern
{
    // Where each of M's entries goes, and then each of the diagonal's.
    private readonly int[] _positions;

    public ShiftedPattern(SparsePattern plain)
    {
        int[] diagonal = [.. Enumerable.Range(0, plain.Size)];
        int[] rows = [.. plain.ListRows(), .. diagonal], columns = [.. plain.Columns, .. diagonal];
        Pattern = Patterns.Of(plain.Size, rows, columns, out _positions);
    }

    public SparsePattern Pattern { get; }

    /// <summary>Writes the values of scale·M + shift·I, given those of M.</summary>
    public void Write(ReadOnlySpan<double> plain, double scale, double shift, Span<double> values)
    {
        values.Clear();
        for (int k = 0; k < plain.Length; k++)
            values[_positions[k]] = scale * plain[k];
        foreach (int position in _positions.AsSpan(plain.Length))
            values[position] += shift;
    }
}
