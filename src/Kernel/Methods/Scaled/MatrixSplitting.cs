using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Solodov and Tseng 1996, Algorithm 2.2, for a monotone affine F on a box: <see cref="AffineProjection"/> with a positive
/// definite B, close to M, in place of I. Its iterates may lie outside the set.
/// </summary>
public sealed record MatrixSplitting : Method
{
    /// <inheritdoc/>
    public override string Name => "matrix-splitting";

    /// <summary>
    /// Whether B is lower triangular: M's diagonal + νI + the part of M + Mᵀ under the diagonal, so that xᵀBx = xᵀMx + ν‖x‖².
    /// Otherwise it is M's diagonal + νI.
    /// </summary>
    public bool Triangular { get; init; }

    /// <summary>ν above 0; by default the root mean square of M's row lengths.</summary>
    public double? Nu { get; init; }

    /// <summary>The matrix P.</summary>
    public Scaling Scaling { get; init; } = Scaling.Identity;

    /// <summary>The relaxation θ in (0, 2).</summary>
    public double Theta { get; init; } = 1;

    internal override string? Misfit(IOperator map, ConvexSet set) =>
        NeedsAffine(map) ?? NeedsBox(set) ?? (Scaling == Scaling.Full ? NeedsDenseOrPattern(map) : null);

    internal override Iteration Create(Problem problem)
    {
        RowMatrix m = ((AffineOperator)problem.Operator).Matrix;
        double nu = Guard.Positive(Nu ?? (m.Norm > 0 ? Vectors.Norm(m.Values) / Math.Sqrt(m.Size) : 1), nameof(Nu));
        RowMatrix b = SplittingMatrix(m, nu);
        var metric = new Metric(problem, Scaling, this);
        Guard.Between(Theta, 0, 2, nameof(Theta));
        return new Run(problem, m, b, metric, Theta, nu);
    }

    private RowMatrix SplittingMatrix(RowMatrix m, double nu)
    {
        var entries = new List<(int, int, double)>();
        for (int i = 0; i < m.Size; i++)
        {
            entries.Add((i, i, Math.Max(m.Diagonal(i), 0) + nu));
            if (!Triangular)
                continue;
            ReadOnlySpan<double> row = m.Row(i, out ReadOnlySpan<int> columns);
            for (int k = 0; k < row.Length; k++)
            {
                if (columns[k] != i)
                    entries.Add((Math.Max(i, columns[k]), Math.Min(i, columns[k]), row[k]));
            }
        }

        return RowMatrix.OfEntries(m.Size, entries);
    }

    private sealed class Run(Problem problem, RowMatrix m, RowMatrix b, Metric metric, double theta, double nu) : Iteration
    {
        private readonly Buffer<double> _error = problem.NewVector();
        private readonly Buffer<double> _product = problem.NewVector();
        private readonly Buffer<double> _direction = problem.NewVector();

        public override Outcome Step()
        {
            // Solves (2.9) for e = x − z by projected forward substitution, and finds B·e on the way. B's diagonal entry is the
            // last of its row.
            var box = (Box)problem.Set;
            problem.Work.Projections++;
            for (int i = 0; i < problem.Size; i++)
            {
                ReadOnlySpan<double> row = b.Row(i, out ReadOnlySpan<int> columns);
                double earlier = 0;
                for (int k = 0; k < row.Length - 1; k++)
                    earlier += row[k] * _error[columns[k]];
                double unclamped = (problem.F[i] - earlier) / row[^1];
                _error[i] = Math.Clamp(unclamped, problem.X[i] - box.Upper[i], problem.X[i] - box.Lower[i]);
                _product[i] = earlier + (row[^1] * _error[i]);
            }

            m.MultiplyTransposed(_error, _direction);
            Vectors.AddScaled(_direction, 1, _product, _direction);
            return metric.Move(_direction, theta * Vectors.Dot(_error, _product), 1 / nu); // (2.8), (2.10)
        }
    }
}
