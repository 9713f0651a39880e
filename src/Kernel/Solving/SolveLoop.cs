namespace ViRealtime;

/// <summary>The main loop of every solver, and the one place that decides when a solve ends.</summary>
internal readonly struct SolveLoop
{
    private readonly int _maxIterations;
    private readonly ISolveObserver? _observer;

    /// <summary>Starts the clock of one solve.</summary>
    /// <param name="options">The caller's options.</param>
    /// <param name="defaultTolerance">The tolerance if they give none.</param>
    /// <param name="defaultMaxIterations">The iteration limit if they give none.</param>
    /// <param name="cancellation">Ends the solve as a deadline does.</param>
    public SolveLoop(in SolveOptions options, double defaultTolerance, int defaultMaxIterations, CancellationToken cancellation)
    {
        Tolerance = options.Tolerance ?? defaultTolerance;
        Budget = new TimeBudget(options.Deadline, cancellation);
        _maxIterations = options.MaxIterations ?? defaultMaxIterations;
        _observer = options.Observer;
    }

    public double Tolerance { get; init; }

    /// <summary>The iterations that earlier runs of the same solve have taken. They count in the limit and the result.</summary>
    public int IterationsDone { get; init; }

    public bool IsAtIterationLimit => IterationsDone >= _maxIterations;

    public TimeBudget Budget { get; }

    /// <summary>Runs an algorithm to its end. The result's error is that of the last point measured.</summary>
    public SolveResult Run(IAlgorithm algorithm)
    {
        for (int iteration = IterationsDone; ; iteration++)
        {
            Measurement point = algorithm.Measure(iteration, Tolerance);
            _observer?.OnIteration(iteration, point.Error);
            if (ReasonToEnd(point, iteration) is { } reason)
                return new SolveResult(reason, point.Error, iteration);

            SolveStatus? failure = algorithm.Step(iteration, Tolerance, Budget);
            if (failure is not null)
                return new SolveResult(failure.Value, point.Error, iteration);
        }
    }

    // What is known of the point comes before the limits, so a solution found in the last iteration allowed is Converged.
    private SolveStatus? ReasonToEnd(in Measurement point, int iteration)
    {
        if (point.Failure is not null)
            return point.Failure;
        if (point.Error <= Tolerance && !point.IsProvisional)
            return SolveStatus.Converged;
        if (iteration >= _maxIterations)
            return SolveStatus.IterationLimit;
        if (point.HasStalled)
            return SolveStatus.Stalled;

        // Every solve makes some progress, so that a run of solves converges even if each one's deadline is too short.
        bool hasWorked = iteration > 0 || point.HasHeadStart;
        return hasWorked && Budget.Reserve(point.ClosingTicks).IsSpent ? SolveStatus.Deadline : null;
    }
}
