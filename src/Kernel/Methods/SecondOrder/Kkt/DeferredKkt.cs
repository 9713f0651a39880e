using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Runs a method for boxes through the <see cref="KktSystem"/> of a polyhedral set whose projection is costly. The outer point
/// follows the best inner one, but is measured only when the inner residual says that it may pass. That projection starts from
/// the inner point and multipliers, which nearly solve it.
/// </summary>
internal sealed class DeferredKkt : Iteration
{
    // After a point has failed, the inner tolerance is at most this fraction of its inner residual. It is less by as much as the
    // point has missed by.
    private const double Tightening = 0.1;

    private readonly Problem _problem;
    private readonly Problem _inner;
    private readonly Iteration _iteration;

    // The inner residual of the last point that passed.
    private double _lastPassed;

    // Whether the outer point is due to be measured, and time ran out first.
    private bool _isMeasuring;
    private bool _isDefined;

    public DeferredKkt(Problem problem, LinearConstraints constraints, Func<Problem, Iteration> create)
    {
        _problem = problem;
        _inner = KktSystem.Of(problem, constraints);
        _iteration = create(_inner);
    }

    /// <summary>The inner residual at the outer point.</summary>
    public double Estimate => _isDefined ? _inner.BestResidual : double.MaxValue;

    public override void Reset()
    {
        _inner.Best.Span.Clear();
        _iteration.Reset();
        _lastPassed = 0;
        _isDefined = false;
    }

    public override void Begin()
    {
        KktSystem.CopyOffset(_problem, _inner);
        double residualAtPause = _inner.Residual;
        bool isUnchanged = _problem.IsResumed && _isDefined && _inner.StartAt(_inner.X) && _inner.Residual == residualAtPause;
        if (!isUnchanged)
            StartAtOuterPoint();
        _iteration.Begin();
        if (_isMeasuring || Estimate <= Math.Max(_inner.Tolerance, _lastPassed))
            Measure();
    }

    public override Outcome Step()
    {
        if (!_isDefined)
            return Outcome.Undefined;
        Outcome outcome = _iteration.Step();
        if (outcome != Outcome.Moved || _inner.Residual >= _inner.BestResidual)
            return outcome;

        _inner.NoteBest();
        outcome = _problem.MoveTo(_inner.X.Slice(0, _problem.Size));
        _isMeasuring = Estimate <= _inner.Tolerance;
        if (_isMeasuring && !_problem.Pacer.ShouldPauseAfter(_inner.Size))
            Measure();
        return outcome;
    }

    /// <summary>Finds the true residual of the outer point, unless time runs out. The next solve then goes on with it.</summary>
    public void Measure()
    {
        _problem.Set.Suggest(_problem.X, _inner.Best.Span[_problem.Size..]);
        _problem.Measure();
        _isMeasuring = !_problem.IsMeasured;
        if (_isMeasuring)
            return;
        bool hasPassed = _problem.Residual <= _problem.Tolerance;
        _lastPassed = hasPassed ? Estimate : 0;
        if (hasPassed || Estimate > _inner.Tolerance || _problem.Tolerance == 0)
            return;
        double residual = _problem.Residual < double.MaxValue ? _problem.Residual : _problem.Tolerance;
        _inner.ToleranceFactor = Tightening * Estimate / residual;
    }

    // The multipliers are those of the last best point.
    private void StartAtOuterPoint()
    {
        _inner.ToleranceFactor = 1;
        _problem.X.Span.CopyTo(_inner.Best);
        _isDefined = _inner.StartAt(_inner.Best);
        _inner.ForgetBest();
        _inner.NoteBest();
        _isMeasuring = false;
    }
}
