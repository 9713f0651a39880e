using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>Writes Aₖ·f, for a symmetric positive definite Aₖ of your choosing at the point x.</summary>
public delegate void DescentMatrix(ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> result);

/// <summary>How <see cref="SteepestDescent"/> scales by the diagonal D of the Jacobian at the first point.</summary>
public enum DiagonalScaling
{
    /// <summary>Not at all.</summary>
    None,

    /// <summary>It solves D⁻¹F(x) = 0.</summary>
    Rows,

    /// <summary>It solves F(D⁻¹y) = 0.</summary>
    Columns,
}

/// <summary>
/// The generalized steepest descent of Hammond and Magnanti 1985, §2–6, for F(x) = 0. It contracts for an affine F when M and
/// M² are positive definite, and for any other near a solution where that holds.
/// </summary>
public sealed record SteepestDescent : Method
{
    private const string Unconstrained = "needs the whole space as its set";

    /// <inheritdoc/>
    public override string Name => "steepest-descent";

    /// <summary>The scaling of §5, which weakens that condition. A diagonal entry that is not positive counts as 1.</summary>
    public DiagonalScaling Scaling { get; init; }

    /// <summary>The matrix Aₖ of §6, which gives the direction −AₖF(x). It replaces <see cref="Scaling"/>.</summary>
    public DescentMatrix? Matrix { get; init; }

    internal override (string? Finite, string? Infinite) BoundFaults => ("steepest-descent " + Unconstrained, null);

    internal override string? Misfit(IOperator map, ConvexSet set)
    {
        if (set is not Box { IsFree: true })
            return Unconstrained;
        return Scaling != DiagonalScaling.None && map is not AffineOperator ? NeedsDenseOrPattern(map) : null;
    }

    internal override Iteration Create(Problem problem)
    {
        Guard.That(Matrix is null || Scaling == DiagonalScaling.None, "give either Matrix or Scaling, not both");
        return new Run(problem, this);
    }

    private sealed class Run(Problem problem, SteepestDescent options) : Iteration
    {
        private readonly LineInequality _line = new(problem);
        private readonly Buffer<double> _diagonal = problem.NewVector();
        private readonly Buffer<double> _direction = problem.NewVector();
        private readonly Buffer<double> _normal = problem.NewVector();
        private readonly JacobianMatrix? _jacobian = options.Scaling == DiagonalScaling.None ? null : new(problem);
        private bool _hasDiagonal;

        public override void Reset()
        {
            _hasDiagonal = false;
            _line.Reset();
        }

        public override Outcome Step()
        {
            if (!_hasDiagonal && !TryFindDiagonal())
                return Outcome.Paused;
            if (options.Matrix is { } matrix)
                matrix(problem.X, problem.F, _direction);
            else
                Vectors.Divide(problem.F, _diagonal, _direction);

            // The step ends where the scaled F is orthogonal to the scaled direction.
            Buffer<double> unscaled = options.Scaling == DiagonalScaling.Columns ? problem.F : _direction;
            unscaled.Span.CopyTo(_normal);
            if (options.Scaling == DiagonalScaling.Rows)
                Vectors.Divide(_normal, _diagonal, _normal);
            return _line.Move(_direction, _normal, double.PositiveInfinity);
        }

        // Returns false if time ran out first.
        private bool TryFindDiagonal()
        {
            if (_jacobian?.Refresh() == false)
                return false;
            for (int i = 0; i < problem.Size; i++)
            {
                double entry = _jacobian?.Diagonal(i) ?? 1;
                _diagonal[i] = entry > 0 ? entry : 1;
            }

            _hasDiagonal = true;
            return true;
        }
    }
}
