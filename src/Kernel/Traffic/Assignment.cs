using System.Diagnostics;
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
    private const int PassesAfterUpdate = 2;
    private const int PassesInRound = 6;

    // Loading in parts lets later origins avoid the congestion of earlier ones.
    private const int PartsOfFirstLoad = 4;
    private const int RoundsWithoutGain = 100;

    private readonly LinkCosts _costs;
    private readonly OriginFlows _flows;
    private readonly Hierarchy _hierarchy;
    private readonly Loader _loader;
    private readonly Survey _survey;
    private readonly Equilibrator _equilibrator;
    private readonly FreeCycles _freeCycles;
    private readonly Batch[] _toLoad;
    private bool _wasLoaded;
    private double _gap;
    private long _measureTicks;

    public Assignment(BufferPool pool, RoadGraph graph, Hierarchy hierarchy, LinkCosts costs, OriginFlows flows, WorkerTeam team)
    {
        var tracers = new RouteTracer[team.Size];
        for (int worker = 0; worker < tracers.Length; worker++)
            tracers[worker] = new RouteTracer(pool, graph, hierarchy, costs.Cost);
        var forks = new ForkStore(pool, expected: 256 + graph.LinkCount);
        var balancer = new ForkBalancer(costs, flows);
        _costs = costs;
        _flows = flows;
        _hierarchy = hierarchy;
        _loader = new Loader(pool, graph, costs.Cost, team, tracers);
        _survey = new Survey(pool, graph, costs, flows, forks, team, tracers);
        _equilibrator = new Equilibrator(pool, forks, balancer, new Drift(pool, costs, forks, balancer));
        _freeCycles = new FreeCycles(pool, graph, costs);
        _toLoad = new Batch[flows.Batches.Length];
    }

    /// <summary>Whether the problem has changed since the gap was last measured.</summary>
    public bool IsStale { get; set; } = true;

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

            // A round gains little in a zigzag, or when what each fork may keep adds up to the gap. The next then try harder.
            double before = _gap;
            Round(ShareOfGap * Math.Min(_gap, 1), tolerance, PassesInRound, strictness, budget);
            strictness = _gap > 0.7 * before ? Math.Max(strictness / 4, 1e-3) : strictness;
        }
    }

    private void Load()
    {
        _flows.Reweigh();
        int parts = _wasLoaded ? 1 : PartsOfFirstLoad;
        for (int part = 0; part < parts; part++)
        {
            int count = 0;
            for (int i = part; i < _toLoad.Length; i += parts)
            {
                if (_flows.Batches[i].NeedsLoading)
                    _toLoad[count++] = _flows.Batches[i];
            }

            if (count > 0)
            {
                _hierarchy.Reweight(_costs.Cost);
                _loader.Run(_toLoad.AsMemory(0, count));
            }

            Price();
        }

        _wasLoaded = true;
    }

    // Every round ends by measuring the flows that it leaves, so a solve can stop after any of them with a true gap.
    private void Round(double innerGap, double tolerance, int passes, double strictness, in TimeBudget budget)
    {
        double target = strictness * Math.Max(innerGap, ShareOfTolerance * tolerance) * _costs.TotalCost();
        _equilibrator.Run(target, passes, leap: strictness < 1, budget.Reserve(_measureTicks));

        long start = Stopwatch.GetTimestamp();
        Price();
        _hierarchy.Reweight(_costs.Cost);
        double total = _costs.TotalCost();
        double shortest = _survey.Run(strictness * ShareUntraced * tolerance * total / _toLoad.Length, budget);
        _gap = shortest > 0 ? Math.Min(Math.Abs(total - shortest) / shortest, double.MaxValue) : total > 0 ? double.MaxValue : 0;
        _measureTicks = Stopwatch.GetTimestamp() - start;
    }

    private void Price()
    {
        _flows.Total(_costs.Flow);
        _costs.PriceAll();
    }

    private SolveResult Finish(SolveStatus status, int rounds)
    {
        if (_freeCycles.Cancel(_flows.Batches))
            Price();
        return new SolveResult(_costs.HasOverflowed() ? SolveStatus.NotFinite : status, _gap, rounds);
    }
}
