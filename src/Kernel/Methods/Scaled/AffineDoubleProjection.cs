using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Solodov and Tseng 1996, Algorithm 2.3, for a monotone affine F: x ← P(x − γP⁻¹(F(x) + Mᵀr(x))). It converges, but not at a
/// linear rate where F is not zero at the solution.
/// </summary>
public sealed record AffineDoubleProjection : Method
{
    /// <inheritdoc/>
    public override string Name => "affine-double-projection";

    /// <summary>The matrix P: the identity, or diagonal on a box.</summary>
    public Scaling Scaling { get; init; } = Scaling.Identity;

    /// <summary>The relaxation θ in (0, 2).</summary>
    public double Theta { get; init; } = 1;

    internal override string? Misfit(IOperator map, ConvexSet set) =>
        NeedsAffine(map) ?? AffineProjection.NeedsEasyProjection(Scaling, set);

    internal override Iteration Create(Problem problem) =>
        new Run(problem, new Metric(problem, Scaling, this), Guard.Between(Theta, 0, 2, nameof(Theta)));

    private sealed class Run(Problem problem, Metric metric, double theta) : Iteration
    {
        private readonly Buffer<double> _direction = problem.NewVector();

        public override Outcome Step()
        {
            problem.Work.Projections++; // The loop's residual is this method's r(x).
            ((AffineOperator)problem.Operator).Matrix.MultiplyTransposed(problem.ResidualVector, _direction);
            Vectors.AddScaled(_direction, 1, problem.F, _direction);
            return metric.Move(_direction, theta * Vectors.Square(problem.ResidualVector), 1, project: true); // (2.13), (2.14)
        }
    }
}
