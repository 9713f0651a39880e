using ViRealtime.LinearAlgebra;
using ViRealtime.Methods;

namespace ViRealtime;

/// <summary>What all methods share in a solve: keeping the best point, and detecting a stall or a divergence.</summary>
/// <param name="problem">The problem, at its starting point.</param>
/// <param name="method">The method's steps.</param>
/// <param name="solution">Receives each iterate if there is an observer, and the best one at the end.</param>
internal sealed class MethodRun(Problem problem, Iteration method, double[] solution) : IAlgorithm
{
    // A gain is a fall of the best residual by this factor. A solve has stalled when the iterations since its last gain exceed
    // those before it by the patience. More patience lets slow methods finish, but delays giving up.
    private const int Patience = 5_000;
    private const double GainFactor = 0.999;

    // An iterate this many times larger than the start has lost all of the start's digits.
    private const double DivergenceFactor = 1e16;

    private readonly DeferredKkt? _deferred = method as DeferredKkt;
    private Progress _progress;
    private double _divergenceNorm;
    private bool _isObserved;

    // If a deadline cut the last solve short: the mark of the point where it stopped, and the iterations of all its parts so far.
    private double? _markAtDeadline;
    private long _earlierIterations;

    // An operator can change between solves unannounced. This number then differs at the same point.
    private double Mark => problem.Set.HasCostlyProjection ? Vectors.Norm(problem.F) : problem.Residual;

    public SolveResult Run(in SolveLoop loop, bool isObserved)
    {
        bool isSameSolve = problem.IsResumed && Mark == _markAtDeadline;
        if (!isSameSolve)
        {
            _progress = new Progress(GainFactor);
            _earlierIterations = 0;
            problem.Interruption.Forget();
        }

        _divergenceNorm = DivergenceFactor * Math.Max(1, Vectors.Largest(problem.X));
        _isObserved = isObserved;
        problem.ForgetBest();
        method.Begin();

        SolveResult result = loop.Run(this);
        if (_deferred is not null && !problem.IsMeasured && result.Status != SolveStatus.Deadline)
            result = result with { Status = MeasureLastPoint(result.Status) };
        _markAtDeadline = result.Status == SolveStatus.Deadline ? Mark : null;
        _earlierIterations += result.Iterations;
        problem.Best.Span.CopyTo(solution);
        return result with { Error = problem.BestResidual };
    }

    public Measurement Measure(int iteration, double tolerance)
    {
        problem.NoteBest();
        double best = _deferred?.Estimate ?? problem.BestResidual;
        if (iteration > 0)
            _progress.Note(best);
        else
            _progress.NoteIfGain(best);
        if (_isObserved)
            problem.X.Span.CopyTo(solution);

        long lastGain = _earlierIterations + iteration - _progress.SlowSteps;
        bool hasDiverged = problem.Residual > tolerance && Vectors.Largest(problem.X) > _divergenceNorm;
        return new Measurement(problem.IsMeasured || _deferred is null ? problem.Residual : best)
        {
            IsProvisional = !problem.IsMeasured,
            Failure = hasDiverged ? SolveStatus.Diverged : null,
            HasStalled = _progress.SlowSteps > Patience + lastGain && method.CanStall,
        };
    }

    public SolveStatus? Step(int iteration, double tolerance, in TimeBudget budget)
    {
        if (problem.Interruption.IsCut)
            return SolveStatus.Deadline;
        Outcome outcome = method.Step();

        // A step is complete even if the measurement of its new point was cut.
        if (outcome == Outcome.Moved && (!problem.Interruption.IsCut || !problem.IsMeasured))
        {
            problem.Interruption.Forget();
        }
        else if (problem.Interruption.IsCut)
        {
            // A search takes the cut for a point where F is undefined, and shortens its step for no good reason.
            if (!problem.Interruption.HasPausedMove)
                method.Reset();
            return SolveStatus.Deadline;
        }

        return StatusOf(outcome);
    }

    private static SolveStatus? StatusOf(Outcome outcome) => outcome switch
    {
        Outcome.Moved => null,
        Outcome.Paused => SolveStatus.Deadline,
        Outcome.Stuck => SolveStatus.Stalled,
        Outcome.Undefined => SolveStatus.NotFinite,
        Outcome.NoSolution => SolveStatus.Infeasible,
    };

    // The point may pass although the estimate did not. So a stall is not final until the point has been measured.
    private SolveStatus MeasureLastPoint(SolveStatus status)
    {
        _deferred!.Measure();
        problem.NoteBest();
        if (problem.IsMeasured && problem.Residual <= problem.Tolerance)
            return SolveStatus.Converged;
        return status == SolveStatus.Stalled && !problem.IsMeasured ? SolveStatus.Deadline : status;
    }
}
