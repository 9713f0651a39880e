using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra;

namespace ViRealtime.Operators;

/// <summary>F(x) = M·x + q, dense or sparse. It never changes: each solver updates its own copy of q.</summary>
public sealed class AffineOperator : IDifferentiableOperator
{
    /// <summary>Copies a dense matrix and an offset.</summary>
    /// <exception cref="ArgumentException">The shapes disagree, or a number is not finite.</exception>
    public AffineOperator(double[,] matrix, ReadOnlySpan<double> offset)
        : this(Matrix<double>.Build.DenseOfArray(matrix), offset)
    {
    }

    /// <summary>Copies a Math.NET matrix, which stays sparse if it is, and an offset.</summary>
    /// <exception cref="ArgumentException">The shapes disagree, or a number is not finite.</exception>
    public AffineOperator(Matrix<double> matrix, ReadOnlySpan<double> offset)
        : this(RowMatrix.Of(matrix), offset)
    {
    }

    internal AffineOperator(RowMatrix matrix, ReadOnlySpan<double> offset)
    {
        Matrix = matrix;
        Offset = Guard.Finite(offset, matrix.Size, "offset");
    }

    /// <inheritdoc/>
    public int Dimension => Matrix.Size;

    internal RowMatrix Matrix { get; }

    internal double[] Offset { get; }

    /// <inheritdoc/>
    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        Guard.Length(x.Length, Dimension, nameof(x));
        Matrix.Multiply(x, f);
        Vectors.AddScaled(f, 1, Offset, f);
    }

    /// <inheritdoc/>
    public void Jacobian(ReadOnlySpan<double> x, Span<double> jacobian) => Matrix.CopyTo(jacobian);
}
