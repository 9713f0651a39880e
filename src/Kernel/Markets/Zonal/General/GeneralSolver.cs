using System.Diagnostics;
using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Sets;

namespace ViRealtime.Markets;

/// <summary>
/// Solves the <see cref="Conditions"/> by a general method, which sees only the <see cref="PenalizedConditions"/> on a box. It
/// takes one round if no zone then consumes less than nothing, and otherwise more, which share the solve's limits.
/// </summary>
internal sealed class GeneralSolver : IDisposable
{
    // The weights adapt until a round cuts the violation fourfold, so this is several times what a solvable market needs.
    private const int MostRounds = 200;

    // A method may stall at a penalty's kink, which the next round moves. It gets this many more rounds.
    private const int MostStalls = 8;

    // While the premiums are still wrong, a round need only reach this fraction of the last round's residual.
    private const double RoundAccuracy = 0.01;

    // Outputs that are each within the tolerance of a bound may add up to a violation that is not. So after a round that moves
    // nothing, the next may have to reach this fraction of the tolerance.
    private const double IdleTightening = 0.25;

    private readonly MarketData _data;
    private readonly Conditions _conditions;
    private readonly PenalizedConditions _penalized;
    private readonly Diagnosis _diagnosis;
    private readonly Choice _choice;
    private readonly ViSolver _solver;
    private readonly RoundObserver _observer = new();

    // These last between solves, so that a round that a limit cuts short is taken up by the next.
    private bool _mustStart = true;
    private bool _hasUsefulPremiums;
    private double _roundTolerance;

    /// <exception cref="ArgumentException">The method does not fit.</exception>
    public GeneralSolver(
        BufferPool pool,
        MarketData data,
        ZoneGraph graph,
        Conditions conditions,
        Diagnosis diagnosis,
        Choice choice,
        Method method)
    {
        _data = data;
        _conditions = conditions;
        _penalized = new PenalizedConditions(pool, data, graph, conditions);
        _diagnosis = diagnosis;
        _choice = choice;
        _solver = new ViSolver(_penalized, Bounds(data), method);
        data.InfiniteBoundFault = method.BoundFaults.Infinite;
    }

    /// <summary>Why the last solve found no equilibrium; null if it found no such reason.</summary>
    public Obstacle? Obstacle { get; private set; }

    public long PooledBytes => _solver.PooledBytes;

    /// <summary>The general methods that can take a market.</summary>
    public static IReadOnlyList<Method> Fitting(MarketData data)
    {
        if (data.Layout.FirstPremium == 0)
            return [new Auto()];
        using var pool = new BufferPool();
        var graph = new ZoneGraph(data.Layout);
        return Method.Fitting(new PenalizedConditions(pool, data, graph, new Conditions(pool, data, graph)), Bounds(data));
    }

    public void NoteUpdate() => _mustStart = true;

    public SolveResult Solve(in SolveOptions options, CancellationToken cancellation)
    {
        if (_mustStart)
            Start();

        // If the data shows that there is no equilibrium, the point is only measured.
        Obstacle = _diagnosis.FromData();
        SolveResult result = RunRounds(Obstacle is null ? options : options with { MaxIterations = 0 }, cancellation);
        if (Obstacle is not null)
            result = result with { Status = SolveStatus.Infeasible };
        _hasUsefulPremiums = result.Status is SolveStatus.Converged or SolveStatus.Deadline or SolveStatus.IterationLimit;
        _mustStart = !_hasUsefulPremiums;
        return result.Converged ? Choose(result, options.Tolerance ?? ViSolver.DefaultTolerance) : result;
    }

    public void Dispose() => _solver.Dispose();

    private static Box Bounds(MarketData data) =>
        new(data.Lower[..data.Layout.FirstPremium], data.Upper[..data.Layout.FirstPremium]);

    private void Start()
    {
        var box = (Box)_solver.Problem.Set;
        _data.Lower[..box.Dimension].CopyTo(box.Lower);
        _data.Upper[..box.Dimension].CopyTo(box.Upper);
        _penalized.Start(keepsPremiums: _hasUsefulPremiums);
        _roundTolerance = 0;
    }

    private SolveResult RunRounds(in SolveOptions options, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        double tolerance = options.Tolerance ?? ViSolver.DefaultTolerance;
        int iterations = 0, stalls = 0;
        bool wasIdle = false;
        for (int round = 1; ; round++)
        {
            _observer.StartRound(options.Observer, iterations, isFirst: round == 1);
            SolveOptions left = options with
            {
                Tolerance = Math.Max(wasIdle ? IdleTightening * tolerance : tolerance, _roundTolerance),
                MaxIterations = (options.MaxIterations ?? ViSolver.DefaultMaxIterations) - iterations,
                Deadline = TimeLeft(options.Deadline, start),
                Observer = options.Observer is null ? null : _observer,
            };
            SolveResult result = _solver.Solve(left, cancellation);
            iterations += result.Iterations;
            _penalized.MoveTo(_solver.Solution);
            double residual = _conditions.Residual();
            if (residual <= tolerance)
                return new SolveResult(SolveStatus.Converged, residual, iterations);
            Obstacle ??= _diagnosis.FromShadowPrices(_conditions);
            stalls += result.Status == SolveStatus.Stalled ? 1 : 0;
            bool mayGoOn = result.Converged || (result.Status == SolveStatus.Stalled && stalls <= MostStalls && HasEmptyZone());
            if (!mayGoOn || Obstacle is not null || round == MostRounds)
                return new SolveResult(result.Converged ? SolveStatus.Stalled : result.Status, residual, iterations);
            _penalized.Revise(Math.Max(tolerance, _roundTolerance));
            wasIdle = round > 1 && result.Iterations == 0;
            _roundTolerance = RoundAccuracy * residual;

            // The method's step sizes and Jacobians belong to the old weights.
            _solver.Restart(_solver.Solution);
        }
    }

    // Only such a zone has a penalty to revise.
    private bool HasEmptyZone()
    {
        foreach (ref ZoneState zone in _conditions.Zones.Span)
        {
            if (zone.Consumption <= 0 || zone.AboveCurve > DemandSide.PriceRounding(zone))
                return true;
        }

        return false;
    }

    private static TimeSpan? TimeLeft(TimeSpan? deadline, long start) =>
        deadline is { } allowed && allowed != Timeout.InfiniteTimeSpan
            ? TimeSpan.FromTicks(Math.Max(0, allowed.Ticks - Stopwatch.GetElapsedTime(start).Ticks))
            : null;

    private SolveResult Choose(SolveResult result, double tolerance)
    {
        if (!_choice.Make(tolerance))
            return result;
        _conditions.EvaluateOnCurves();
        double residual = _conditions.Residual();
        if (residual <= tolerance)
            return result with { Error = residual };

        // The choice has cost more accuracy than there was to spare.
        _penalized.MoveTo(_solver.Solution);
        return result;
    }

    /// <summary>Numbers the iterations through all the rounds of a solve.</summary>
    private sealed class RoundObserver : ISolveObserver
    {
        private ISolveObserver? _caller;
        private int _iterationsBefore;
        private bool _isFirst;

        public void StartRound(ISolveObserver? caller, int iterationsBefore, bool isFirst)
        {
            _caller = caller;
            _iterationsBefore = iterationsBefore;
            _isFirst = isFirst;
        }

        // A later round starts at the point that ended the one before, which the caller has been told of.
        public void OnIteration(int iteration, double error)
        {
            if (iteration > 0 || _isFirst)
                _caller?.OnIteration(_iterationsBefore + iteration, error);
        }
    }
}
