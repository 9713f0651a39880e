using System.Diagnostics;
using System.Numerics.Tensors;
using ViRealtime.Memory;
using ViRealtime.Threading;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;
using ViRealtime.Traffic.Shifting;

namespace ViRealtime.Traffic;

/// <summary>The equilibrium algorithm: load what is missing, then balance the known forks and survey for new ones in turn.</summary>
internal sealed class Assignment
{
    public const double DefaultTolerance = 1e-6;

    // A round balances its forks down to a share of the present gap, but no further than a share of the tolerance.
    private const double ShareOfGap = 0.05;
    private const double ShareOfTolerance = 0.7;

    // The rest of the tolerance is for the excess that a survey traces no fork for.
    private const double ShareUntraced = 1 - ShareOfTolerance;

    // An update often calls for forks that are not known yet, so the old ones get only a short turn before the first survey.
    private const int PassesAfterUpdate = 1;
    private const int PassesInRound = 4;
    private const int PassesInCarefulRound = 6;

    // Loading in parts lets later origins avoid the congestion of earlier ones.
    private const int PartsOfFirstLoad = 4;
    private const int RoundsWithoutGain = 100;
    private const int CrowdedRoundsWithoutGain = 10;

    private readonly LinkCosts _costs;
    private readonly ClassTraffic[] _classes;
    private readonly RouteCosts _routeCosts;
    private readonly Loader _loader;
    private readonly Survey _survey;
    private readonly Equilibrator _equilibrator;
    private readonly FreeCycles _freeCycles;
    private readonly Batch[] _toLoad;
    private readonly double _pceRatio;
    private bool _wasLoaded;
    private int _surveys;
    private double _gap;
    private long _measureTicks;

    public Assignment(
        BufferPool pool, RoadGraph graph, LinkCosts costs, ClassTraffic[] classes, RouteCosts routeCosts, WorkerTeam team, RouteTracer[] tracers)
    {
        var forks = new ForkStore(pool, expected: 256 + graph.LinkCount);
        ForkBalancer[] balancers = [.. classes.Select(traffic => new ForkBalancer(costs, traffic))];
        _costs = costs;
        _classes = classes;
        _routeCosts = routeCosts;
        _loader = new Loader(pool, graph, routeCosts.Cost, team, tracers);
        _survey = new Survey(pool, graph, routeCosts.Cost, forks, team, tracers);
        _equilibrator = new Equilibrator(pool, forks, balancers, new QuadraticModel(pool, costs, forks, balancers), new Drift(pool, costs, forks, balancers));
        _freeCycles = new FreeCycles(pool, graph, costs);
        _toLoad = new Batch[classes[0].Origins.Batches.Length];

        // The gap counts vehicles, and shifts count passenger-car units.
        _pceRatio = classes.Min(traffic => traffic.Pce) / classes.Max(traffic => traffic.Pce);
    }

    /// <summary>Whether the problem has changed since the gap was last measured.</summary>
    public bool IsStale { get; set; } = true;

    /// <summary>The work of all the solves so far, which does not depend on the machine's speed.</summary>
    public (long Surveys, long Balances) Work => (_surveys, _equilibrator.Balanced);

    public SolveResult Solve(in SolveOptions options, in TimeBudget budget)
    {
        double tolerance = options.Tolerance ?? DefaultTolerance, best = double.PositiveInfinity, strictness = 1;
        bool hasWorked = IsStale;
        if (IsStale)
        {
            Load();
            Round(0, tolerance, PassesAfterUpdate, 1, budget);
            IsStale = false;
        }

        for (int round = 0, lastGain = 0; ; round++, hasWorked = true)
        {
            options.Observer?.OnIteration(round, _gap);
            if (_gap < 0.99 * best)
                (best, lastGain) = (_gap, round);
            SolveStatus? status =
                _gap <= tolerance ? SolveStatus.Converged
                : round >= options.MaxIterations ? SolveStatus.IterationLimit
                : hasWorked && budget.Reserve(_measureTicks).IsSpent ? SolveStatus.Deadline
                : round - lastGain >= RoundsWithoutGain ? SolveStatus.Stalled
                : null;
            if (status is { } end)
                return Finish(end, round);

            // A round gains little in a zigzag, or when what each fork may keep adds up to the gap. The next then try harder. While
            // surveys leave forks out, small gains are to be expected.
            (double before, bool isCrowded) = (_gap, _survey.IsCrowded);
            Round(ShareOfGap * Math.Min(_gap, 1), tolerance, strictness < 1 ? PassesInCarefulRound : PassesInRound, strictness, budget);
            if (_gap > 0.7 * before && (!isCrowded || round - lastGain >= CrowdedRoundsWithoutGain))
                strictness = Math.Max(strictness / 4, 1e-3);
        }
    }

    private void Load()
    {
        foreach (ClassTraffic traffic in _classes)
            traffic.Origins.Reweigh();
        int parts = _wasLoaded ? 1 : PartsOfFirstLoad;
        for (int part = 0; part < parts; part++)
        {
            foreach (ClassTraffic traffic in _classes)
                Load(traffic, part, parts);
            Price();
        }

        _wasLoaded = true;
    }

    private void Load(ClassTraffic traffic, int part, int parts)
    {
        int count = 0;
        for (int i = part; i < _toLoad.Length; i += parts)
        {
            if (traffic.Origins.Batches[i].NeedsLoading)
                _toLoad[count++] = traffic.Origins.Batches[i];
        }

        if (count == 0)
            return;
        _routeCosts.Select(traffic.Extra);
        _loader.Run(_toLoad.AsMemory(0, count));
    }

    // Every round ends by measuring the flows that it leaves, so a solve can stop after any of them with a true gap.
    private void Round(double innerGap, double tolerance, int passes, double strictness, in TimeBudget budget)
    {
        double scale = strictness * _pceRatio * LinkCosts.Total(_costs.Flow, _costs.Cost);
        Manner manner = strictness < 1 ? Manner.Careful : _survey.IsCrowded ? Manner.Sparing : Manner.Usual;
        _equilibrator.Run(scale * Math.Max(innerGap, ShareOfTolerance * tolerance), passes, manner, budget.Reserve(_measureTicks));

        long start = Stopwatch.GetTimestamp();
        double total = 0, shortest = 0;
        Price();
        _surveys++;
        _survey.IsCrowded = false;
        foreach (ClassTraffic traffic in _classes)
        {
            _routeCosts.Select(traffic.Extra);
            double paid = LinkCosts.Total(traffic.Flow, _routeCosts.Cost);
            total += paid / traffic.Pce;
            shortest += _survey.Run(traffic.Origins, _surveys, strictness * ShareUntraced * tolerance * paid / _toLoad.Length, budget);
        }

        _gap = shortest > 0 ? Math.Min(Math.Abs(total - shortest) / shortest, double.MaxValue) : total > 0 ? double.MaxValue : 0;
        _measureTicks = Stopwatch.GetTimestamp() - start;
    }

    private void Price()
    {
        _costs.Flow.Span.Clear();
        foreach (ClassTraffic traffic in _classes)
        {
            traffic.Origins.Total(traffic.Flow);
            if (_classes.Length > 1)
                TensorPrimitives.Add<double>(_costs.Flow, traffic.Flow, _costs.Flow);
        }

        _costs.PriceAll();
    }

    private SolveResult Finish(SolveStatus status, int rounds)
    {
        bool hadCycles = false;
        foreach (ClassTraffic traffic in _classes)
            hadCycles |= _freeCycles.Cancel(traffic.Origins.Batches);
        if (hadCycles)
            Price();
        return new SolveResult(_costs.HasOverflowed() ? SolveStatus.NotFinite : status, _gap, rounds);
    }
}
