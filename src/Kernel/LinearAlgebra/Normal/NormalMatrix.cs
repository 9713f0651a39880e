using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Normal;

/// <summary>
/// The symmetric matrix V = BᵀWB + BᵀE + EB + D of a least-squares step, dense or sparse, and its factorization. W, E and D are
/// diagonal, and B = scale·M + shift·I for a matrix M. Set the diagonals, build V, factor it any number of times, and solve.
/// Building and factoring each have a call that starts them, and one that goes on until they are done or paused.
/// </summary>
internal abstract class NormalMatrix(BufferPool pool, int size)
{
    /// <summary>W.</summary>
    public Buffer<double> Weights { get; } = pool.Rent<double>(size);

    /// <summary>E.</summary>
    public Buffer<double> Couplings { get; } = pool.Rent<double>(size);

    /// <summary>D.</summary>
    public Buffer<double> Diagonal { get; } = pool.Rent<double>(size);

    /// <summary>V's Frobenius norm, or a bound that is a little above it.</summary>
    public abstract double Norm { get; }

    /// <summary>A lower bound on the condition number of what was last factored.</summary>
    public abstract double Condition { get; }

    /// <summary>Takes the form with fewer predicted operations. Null, with nothing rented, if V fits in neither.</summary>
    /// <param name="pool">Owns the memory.</param>
    /// <param name="size">The number of M's rows.</param>
    /// <param name="pattern">M's pattern; null if it is dense.</param>
    /// <param name="hasProduct">False if W will always be zero.</param>
    public static NormalMatrix? Create(BufferPool pool, int size, SparsePattern? pattern, bool hasProduct = true)
    {
        bool fitsDense = size <= Dense.LargestSize;
        double denseCost = fitsDense ? DenseNormalMatrix.Cost(size, hasProduct) : double.PositiveInfinity;
        if (pattern is not null && NormalLayout.Of(pattern, hasProduct, denseCost) is { } layout)
            return new SparseNormalMatrix(pool, layout);
        return fitsDense ? new DenseNormalMatrix(pool, size, pattern, hasProduct) : null;
    }

    public abstract void StartBuilding(double scale = 1, double shift = 0);

    /// <param name="values">M's entries, row after row, which must be the same in every call.</param>
    /// <param name="pacer">Says when to pause.</param>
    /// <returns>False if time ran out first.</returns>
    public abstract bool ContinueBuilding(ReadOnlySpan<double> values, Pacer pacer);

    /// <summary>Starts on scale·V + shift·I, with each diagonal entry raised by a fraction of its magnitude.</summary>
    public abstract void StartFactoring(double scale = 1, double shift = 0, double damping = 0);

    /// <summary>Fails if the matrix is not positive definite.</summary>
    public abstract FactorStatus ContinueFactoring(Pacer pacer);

    /// <summary>Solves with the factored matrix, in place.</summary>
    public abstract void Solve(Span<double> b);
}
