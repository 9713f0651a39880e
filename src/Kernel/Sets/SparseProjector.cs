using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Operators;

namespace ViRealtime.Sets;

/// <summary>
/// Finds the point of a polyhedron that is nearest to p by solving the <see cref="KktSystem"/> of F(y) = y − p, with the sparse
/// second-order methods for boxes. Its error is that system's residual.
/// </summary>
internal sealed class SparseProjector : Projector
{
    // An error under this fraction of the largest coordinate is rounding.
    private const double Rounding = 4e-15;

    // Large multipliers and degenerate vertices round more. So under this fraction, a step that is slow ends the projection too.
    private const double WorstRounding = 1e-10;
    private const double SlowRate = 0.5;

    // A step passes over the matrix about this often, apart from the factorization, which counts its own work.
    private const int PassesPerStep = 16;

    private readonly LinearConstraints _constraints;
    private readonly AffineOperator _operator;
    private readonly Problem _system;
    private readonly Iteration _iteration;
    private readonly Buffer<double> _clamped;
    private readonly Buffer<double> _guess;
    private double _pointSize;
    private bool _hasGuess;
    private bool _isBegun;

    public SparseProjector(LinearConstraints constraints, BufferPool pool)
    {
        _constraints = constraints;
        int size = constraints.Dimension;
        var diagonal = new SparsePattern([.. Enumerable.Range(0, size + 1)], [.. Enumerable.Range(0, size)]);
        _operator = KktSystem.Affine(new RowMatrix(diagonal, [.. Enumerable.Repeat(1.0, size)]), constraints);
        _system = new Problem(pool, _operator, KktSystem.Bounds(constraints));
        _iteration = Auto.SecondOrder(_system);
        _clamped = pool.Rent<double>(size);
        _guess = _system.NewVector();
    }

    private int Dimension => _constraints.Dimension;

    public override void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers)
    {
        nearest.CopyTo(_guess);
        multipliers.CopyTo(_guess.Span[Dimension..]);
        _hasGuess = true;
    }

    public override void Pose(ReadOnlySpan<double> point)
    {
        Vectors.Scale(point, -1, _operator.Offset.AsSpan(0, Dimension));
        _pointSize = Vectors.Largest(point);
        point.CopyTo(_clamped);
        _constraints.Clamp(_clamped);
        if (_constraints.Violation(_clamped) == 0)
        {
            _system.X.Span.Clear();
            _clamped.Span.CopyTo(_system.X);
        }
        else if (_hasGuess)
        {
            _guess.Span.CopyTo(_system.X);
            _iteration.Reset();
        }

        _hasGuess = false;
        _isBegun = false;
    }

    public override ProjectionStatus Run(Interruption interruption)
    {
        _system.BeginSolve(Rounding * SizeAt(_isBegun ? _system.Best : _system.X), interruption.Budget, isResumed: _isBegun);
        if (!_isBegun)
        {
            _system.ForgetBest();
            if (!_system.StartAt(_system.X))
                return End(ProjectionStatus.Failed);
            _system.NoteBest();
            _isBegun = true;
        }

        _iteration.Begin();
        while (!IsWithin(Rounding))
        {
            double before = _system.BestResidual;
            Outcome outcome = _iteration.Step();
            _system.NoteBest();
            if (outcome == Outcome.Paused)
                return ProjectionStatus.Paused;
            bool isSlow = outcome != Outcome.Moved || _system.BestResidual > SlowRate * before;
            if (isSlow && IsWithin(WorstRounding))
                break;
            if (outcome != Outcome.Moved)
                return End(outcome == Outcome.NoSolution ? ProjectionStatus.Empty : ProjectionStatus.Failed);
            if (_system.Pacer.ShouldPauseAfter((long)PassesPerStep * _operator.Matrix.Values.Length))
                return ProjectionStatus.Paused;
        }

        return End(ProjectionStatus.Solved);
    }

    public override double Read(Span<double> nearest, Span<double> multipliers)
    {
        _system.Best.Slice(0, Dimension).CopyTo(nearest);
        for (int k = 0; k < multipliers.Length; k++)
            multipliers[k] = _system.Best[Dimension + k] * _constraints.Rows[k].Scale;
        return _system.BestResidual;
    }

    // Leaves the start for the next projection.
    private ProjectionStatus End(ProjectionStatus status)
    {
        if (status == ProjectionStatus.Solved)
        {
            _system.Set.Project(_system.Best);
            _system.Best.Span.CopyTo(_system.X);
        }
        else
        {
            _system.X.Span.Clear();
            _iteration.Reset();
        }

        return status;
    }

    private bool IsWithin(double fraction) => _system.BestResidual <= fraction * SizeAt(_system.Best);

    // The multipliers are left out: they grow without limit if the polyhedron is empty.
    private double SizeAt(Buffer<double> iterate) => Math.Max(_pointSize, Vectors.Largest(iterate.Slice(0, Dimension)));
}
