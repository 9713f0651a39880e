using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Runs a method for boxes on a polyhedral set, through its <see cref="KktSystem"/>. Every iterate is measured on the set itself.
/// </summary>
internal sealed class KktReformulation : Iteration
{
    private readonly Problem _problem;
    private readonly Problem _inner;
    private readonly Iteration _iteration;
    private bool _isDefined;
    private bool _isBegun;

    public KktReformulation(Problem problem, LinearConstraints constraints, Func<Problem, Iteration> create)
    {
        _problem = problem;
        _inner = KktSystem.Of(problem, constraints);
        _iteration = create(_inner);
        _inner.ForgetBest();
    }

    public override void Reset()
    {
        _inner.X.Span.Clear();
        _iteration.Reset();
    }

    public override void Begin() => _isBegun = false;

    public override Outcome Step()
    {
        if (!_isBegun)
        {
            KktSystem.CopyOffset(_problem, _inner);
            _problem.X.Span.CopyTo(_inner.X);
            _isBegun = true;
            _isDefined = _inner.StartAt(_inner.X);
            if (!_problem.IsResumed)
                _inner.ForgetBest();
            _iteration.Begin();
        }

        _inner.NoteBest();
        if (!_isDefined)
            return Outcome.Undefined;
        Outcome outcome = _iteration.Step();

        // A step that pauses may have moved first, and the next solve starts from the outer point.
        if (outcome == Outcome.Paused)
            _problem.MoveTo(_inner.X.Slice(0, _problem.Size));
        return outcome == Outcome.Moved ? _problem.MoveTo(_inner.X.Slice(0, _problem.Size)) : outcome;
    }
}
