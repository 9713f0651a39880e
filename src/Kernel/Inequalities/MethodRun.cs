using ViRealtime.LinearAlgebra;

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

    private Progress _progress;
    private double _divergenceNorm;
    private bool _isObserved;

    // If a deadline cut the last solve short: the residual at which it stopped, and the iterations of all its parts so far.
    private double? _residualAtDeadline;
    private long _earlierIterations;

    public SolveResult Run(in SolveLoop loop, bool isObserved)
    {
        // An operator can change between solves unannounced. Its residual at the same point then differs.
        bool isSameSolve = problem.IsResumed && problem.Residual == _residualAtDeadline;
        if (!isSameSolve)
        {
            _progress = new Progress(GainFactor);
            _earlierIterations = 0;
        }

        _divergenceNorm = DivergenceFactor * Math.Max(1, Vectors.Largest(problem.X));
        _isObserved = isObserved;
        problem.ForgetBest();
        method.Begin();

        SolveResult result = loop.Run(this);
        _residualAtDeadline = result.Status == SolveStatus.Deadline ? problem.Residual : null;
        _earlierIterations += result.Iterations;
        problem.Best.Span.CopyTo(solution);
        return result with { Error = problem.BestResidual };
    }

    public Measurement Measure(int iteration, double tolerance)
    {
        problem.NoteBest();
        if (iteration > 0)
            _progress.Note(problem.BestResidual);
        else
            _progress.NoteIfGain(problem.BestResidual);
        if (_isObserved)
            problem.X.Span.CopyTo(solution);

        long lastGain = _earlierIterations + iteration - _progress.SlowSteps;
        bool hasDiverged = problem.Residual > tolerance && Vectors.Largest(problem.X) > _divergenceNorm;
        return new Measurement(problem.Residual)
        {
            Failure = hasDiverged ? SolveStatus.Diverged : null,
            HasStalled = _progress.SlowSteps > Patience + lastGain && method.CanStall,
        };
    }

    public SolveStatus? Step(int iteration, double tolerance, in TimeBudget budget) => method.Step() switch
    {
        Outcome.Moved => null,
        Outcome.Paused => SolveStatus.Deadline,
        Outcome.Stuck => SolveStatus.Stalled,
        Outcome.Undefined => SolveStatus.NotFinite,
        Outcome.NoSolution => SolveStatus.Infeasible,
    };
}
