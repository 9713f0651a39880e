namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// A factorization of a sparse matrix A: <see cref="Load"/> it, <see cref="Start"/>, <see cref="Continue"/> until it is done,
/// and <see cref="Solve"/>. None of these allocates.
/// </summary>
internal abstract class SparseFactor
{
    public int ReplacedPivots => Pivots.Replaced;

    /// <summary>How many pivots are negative, after any replacement.</summary>
    public int NegativePivots => Pivots.Negative;

    /// <summary>The largest magnitude of a pivot over the least; 1 if there is none.</summary>
    public double Condition => Pivots.Condition;

    protected PivotRule Pivots { get; } = new();

    /// <summary>Copies A, in the pattern's order. It is kept for any factorizations that start after this.</summary>
    public abstract void Load(ReadOnlySpan<double> values);

    /// <summary>Begins to factor a principal submatrix of A + diag(shift). The arguments are copied.</summary>
    /// <param name="shift">What is added to the diagonal; empty for nothing.</param>
    /// <param name="isKept">The coordinates of the submatrix; empty for all.</param>
    /// <param name="leastPivots">A pivot of smaller magnitude is replaced by this number; empty for zeros.</param>
    public void Start(ReadOnlySpan<double> shift, ReadOnlySpan<bool> isKept, ReadOnlySpan<double> leastPivots)
    {
        Pivots.Reset();
        Restart(shift, isKept, leastPivots);
    }

    /// <summary>Goes on until the factorization is done, the pacer pauses it, or a pivot is zero or not finite.</summary>
    public abstract FactorStatus Continue(Pacer pacer);

    /// <summary>Solves in place. Coordinates that are not kept are ignored, and set to 0.</summary>
    public abstract void Solve(Span<double> b);

    /// <inheritdoc cref="Start"/>
    protected abstract void Restart(ReadOnlySpan<double> shift, ReadOnlySpan<bool> isKept, ReadOnlySpan<double> leastPivots);
}
