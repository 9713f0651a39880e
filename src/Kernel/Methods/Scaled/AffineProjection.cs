using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Solodov and Tseng 1996, Algorithm 2.1, for a monotone affine F: x ← x − γP⁻¹(I + Mᵀ)r(x), with no step to search for.
/// Its iterates may lie outside the set.
/// </summary>
public sealed record AffineProjection : Method
{
    /// <inheritdoc/>
    public override string Name => "affine-projection";

    /// <summary>
    /// The matrix P: by default full for a dense matrix, and diagonal for a sparse one or with a final projection.
    /// </summary>
    public Scaling? Scaling { get; init; }

    /// <summary>The relaxation θ in (0, 2).</summary>
    public double Theta { get; init; } = 1;

    /// <summary>
    /// Whether M and q are first scaled so that their largest entry is 10, as in §4. The residual stays unscaled.
    /// </summary>
    public bool PriorScaling { get; init; } = true;

    /// <summary>Whether each iterate is projected onto the set. That needs P = I, or a diagonal P and a box.</summary>
    public bool FinalProjection { get; init; }

    internal static string? NeedsEasyProjection(Scaling scaling, ConvexSet set) =>
        scaling == Scaling.Identity || (scaling == Scaling.Diagonal && set is Box)
            ? null
            : "projects in the norm of P, and so needs P to be the identity, or diagonal on a box";

    internal override string? Misfit(IOperator map, ConvexSet set)
    {
        if (NeedsAffine(map) is { } misfit)
            return misfit;
        if (FinalProjection)
            return NeedsEasyProjection(ScalingFor(map), set);
        return ScalingFor(map) == Scaling.Full ? NeedsDenseOrPattern(map) : null;
    }

    internal override Iteration Create(Problem problem) =>
        new Run(problem, this, Guard.Between(Theta, 0, 2, nameof(Theta)), (AffineOperator)problem.Operator);

    private Scaling ScalingFor(IOperator map) =>
        Scaling ?? (FinalProjection || map is AffineOperator { Matrix.IsSparse: true } || map.Dimension > Dense.LargestSize
            ? Scaling.Diagonal
            : Scaling.Full);

    private sealed class Run(Problem problem, AffineProjection options, double theta, AffineOperator affine) : Iteration
    {
        // The paper's choice in §4.
        private const double LargestScaledEntry = 10;

        private readonly Metric _metric = new(problem, options.ScalingFor(affine), options);
        private readonly Buffer<double> _residual = problem.NewVector();
        private readonly Buffer<double> _direction = problem.NewVector();
        private readonly double _scale = options.PriorScaling ? PriorScale(affine) : 1;

        public override Outcome Step()
        {
            problem.ProjectStep(problem.X, _scale, problem.F, _residual);
            Vectors.Subtract(problem.X, _residual, _residual);
            affine.Matrix.MultiplyTransposed(_residual, _direction);
            Vectors.AddScaled(_residual, _scale, _direction, _direction);
            return _metric.Move(_direction, theta * Vectors.Square(_residual), _scale, options.FinalProjection); // (2.1), (2.2)
        }

        private static double PriorScale(AffineOperator map)
        {
            double largest = Math.Max(Vectors.Largest(map.Matrix.Values), Vectors.Largest(map.Offset));
            return largest > 0 ? LargestScaledEntry / largest : 1;
        }
    }
}
