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

    // After a slow step, these fractions will do. Large multipliers round the condition y − p + Aᵀλ more, but an error there
    // moves y by no more than itself. An error in a row can move it by far more, if rows are nearly dependent.
    private const double WorstRounding = 1e-9;
    private const double WorstRowRounding = 1e-14;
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
    private bool _isBestNearRounding;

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

    private long StepOperations => (long)PassesPerStep * _operator.Matrix.Values.Length;

    public override void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers)
    {
        nearest.CopyTo(_guess);
        multipliers.CopyTo(_guess.Span[Dimension..]);
        _hasGuess = true;
    }

    public override void Pose(ReadOnlySpan<double> point)
    {
        Vectors.Scale(point, -1, _operator.Offset.AsSpan(0, Dimension));
        point.CopyTo(_clamped);
        _constraints.Clamp(_clamped);
        double violation = _constraints.Violation(_clamped);
        _pointSize = Math.Max(Math.Max(Vectors.Largest(point), Vectors.Largest(_clamped)), violation);
        if (violation == 0)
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
        if (!double.IsFinite(_pointSize))
            return End(ProjectionStatus.Failed);
        _system.BeginSolve(Rounding * SizeAt(_isBegun ? _system.Best : _system.X), interruption.Budget, isResumed: _isBegun);
        if (!_isBegun)
        {
            _system.ForgetBest();
            if (!_system.StartAt(_system.X))
                return End(ProjectionStatus.Failed);
            _isBestNearRounding = false;
            NoteBest();
            _isBegun = true;
            _system.Pacer.Count(StepOperations);
        }

        _iteration.Begin();
        while (_system.BestResidual > Rounding * SizeAt(_system.Best))
        {
            if (_system.Pacer.ShouldPauseAfter(0))
                return ProjectionStatus.Paused;
            double before = _system.BestResidual;
            Outcome outcome = _iteration.Step();
            NoteBest();
            if (outcome == Outcome.Paused)
                return ProjectionStatus.Paused;
            bool isSlow = outcome != Outcome.Moved || _system.BestResidual > SlowRate * before;
            if (isSlow && _isBestNearRounding)
                break;
            if (outcome != Outcome.Moved)
                return End(outcome == Outcome.NoSolution ? ProjectionStatus.Empty : ProjectionStatus.Failed);
            _system.Pacer.Count(StepOperations);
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

    // A point that is near rounding is better than any that is not, whatever their residuals are.
    private void NoteBest()
    {
        double size = SizeAt(_system.X), rowError = Vectors.Largest(_system.ResidualVector.Span[Dimension..]);
        bool isNearRounding = _system.Residual <= WorstRounding * size && rowError <= WorstRowRounding * size;
        if (isNearRounding && !_isBestNearRounding)
            _system.ForgetBest();
        _isBestNearRounding |= isNearRounding;
        if (isNearRounding == _isBestNearRounding)
            _system.NoteBest();
    }

    // The multipliers are left out: they grow without limit if the polyhedron is empty.
    private double SizeAt(Buffer<double> iterate) => Math.Max(_pointSize, Vectors.Largest(iterate.Slice(0, Dimension)));
}
