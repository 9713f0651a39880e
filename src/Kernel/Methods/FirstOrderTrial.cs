namespace ViRealtime.Methods;

/// <summary>
/// Tries <see cref="PredictionCorrection"/> before a costly factorization, which a well conditioned problem does not need. It
/// gives up as soon as its rate shows that it would take longer.
/// </summary>
internal sealed class FirstOrderTrial : Iteration
{
    // A factorization of fewer multiply-adds takes under a tenth of a second, and is not worth avoiding.
    private const double CostlyOperations = 1e9;

    // A step takes about as long as this many of those for each entry of the Jacobian and for each unknown. It evaluates F twice,
    // and waits for memory as a factorization does not.
    private const double OperationsPerEntry = 10;
    private const double OperationsPerUnknown = 50;

    // The trial may take as long as this many factorizations, in which the residual has to be halved about so often.
    private const double Factorizations = 3;
    private const double Halvings = 30;
    private const double GainFactor = 0.5;

    // Its first steps only search for a step size.
    private const int LeastPatience = 8;

    private readonly Problem _problem;
    private readonly ActiveSet _activeSet;
    private readonly Iteration _iteration;
    private readonly double _patience;
    private Progress _progress;

    public FirstOrderTrial(Problem problem, NewtonSystem system, ActiveSet activeSet)
    {
        _problem = problem;
        _activeSet = activeSet;
        _iteration = new PredictionCorrection().Create(problem);
        double stepOperations = (OperationsPerEntry * system.Jacobian.Values.Length) + (OperationsPerUnknown * problem.Size);
        _patience = Math.Max(Factorizations * system.Operations / stepOperations / Halvings, LeastPatience);
    }

    public static bool IsWorthwhile(NewtonSystem system) => system.Operations >= CostlyOperations;

    public override void Reset() => _iteration.Reset();

    public override void Begin()
    {
        if (!_problem.IsResumed)
            _progress = new Progress(GainFactor);
        _iteration.Begin();
    }

    public override Outcome Step()
    {
        // With an active set from the last solve come its factors, or at least a need for them.
        _progress.Note(_problem.Residual);
        if (_activeSet.IsTrusted || _progress.SlowSteps > _patience)
            return Outcome.Stuck;
        return _iteration.Step();
    }
}
