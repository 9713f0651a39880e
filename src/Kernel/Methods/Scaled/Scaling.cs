using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Normal;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The symmetric positive definite matrix P of Solodov and Tseng's methods. Below, M is the operator's matrix or its Jacobian
/// at the first point, times the method's step.
/// </summary>
public sealed class Scaling
{
    private Scaling(RowMatrix? given = null) => Given = given;

    /// <summary>P = I.</summary>
    public static Scaling Identity { get; } = new();

    /// <summary>The diagonal of (I + Mᵀ)(I + M).</summary>
    public static Scaling Diagonal { get; } = new();

    /// <summary>P = (I + Mᵀ)(I + M), factored once: as a sparse matrix if M is one and that is quicker.</summary>
    public static Scaling Full { get; } = new();

    internal RowMatrix? Given { get; }

    internal bool IsFactored => this != Identity && this != Diagonal;

    internal bool NeedsJacobian => this == Diagonal || this == Full;

    /// <summary>A matrix of your own, dense or sparse.</summary>
    /// <exception cref="ArgumentException">It is not symmetric and positive definite, or is too large to factor.</exception>
    public static Scaling Of(Matrix<double> matrix)
    {
        var copy = RowMatrix.Of(matrix);
        var scaling = new Scaling(copy.Compressed ?? copy);
        bool isSymmetric = copy.Pattern is { } pattern ? IsSymmetric(pattern, copy.Values) : matrix.IsSymmetric();
        Guard.That(isSymmetric, "the scaling matrix must be symmetric");
        Guard.That(scaling.IsPositiveDefinite(), "the scaling matrix must be positive definite");
        return scaling;
    }

    /// <summary>Room for a P that is factored, where M has the given pattern. Null if it is too large.</summary>
    internal NormalMatrix? NewMatrix(BufferPool pool, int size, SparsePattern? pattern) =>
        NormalMatrix.Create(pool, size, Given is null ? pattern : Given.Pattern, hasProduct: Given is null);

    /// <summary>Starts to build P: as BᵀB with B = I + step·M, or as (Bᵀ + B)/2 with B the given matrix.</summary>
    internal void StartBuilding(NormalMatrix matrix, double step)
    {
        if (Given is null)
        {
            matrix.Weights.Span.Fill(1);
            matrix.StartBuilding(step, shift: 1);
        }
        else
        {
            matrix.Couplings.Span.Fill(0.5);
            matrix.StartBuilding();
        }
    }

    private static bool IsSymmetric(SparsePattern pattern, ReadOnlySpan<double> values) =>
        SignSymmetry.Find(pattern, values) is { } signs && Array.TrueForAll(signs, sign => sign == 1);

    private bool IsPositiveDefinite()
    {
        using var pool = new BufferPool();
        var neverPauses = new Pacer();
        NormalMatrix matrix = NewMatrix(pool, Given!.Size, pattern: null)
            ?? throw new ArgumentException("the scaling matrix is too large to factor");
        StartBuilding(matrix, step: 1);
        matrix.ContinueBuilding(Given.Values, neverPauses);
        matrix.StartFactoring();
        return matrix.ContinueFactoring(neverPauses) == FactorStatus.Done;
    }
}
