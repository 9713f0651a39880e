using System.Diagnostics;
using System.Numerics.Tensors;
using ViRealtime.Memory;
using ViRealtime.Threading;
using ViRealtime.Traffic.Equilibration;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic;

/// <summary>
/// Static traffic assignment by a variant of TAPAS: Bar-Gera 2010, "Traffic assignment by paired alternative segments".
/// </summary>
/// <remarks>
/// In Wardrop's user equilibrium, every route that a pair's trips use has the least cost of all the pair's routes. If each link's
/// cost c depends on its own flow x alone, those flows minimize the Beckmann objective, Σ ∫₀ˣ c(u) du over the links. The
/// distance from equilibrium is measured by the relative gap, which needs no objective:
/// <code>
///     gap = (total cost − shortest-path cost) / shortest-path cost,
/// </code>
/// where the total cost is Σ vehicles × cost over the links, and the shortest-path cost is Σ trips × least cost over the pairs.
/// <para>
/// Flows are kept by origin (<see cref="OriginBasedFlows"/>), and improved by shifting them from the costlier to the cheaper of a
/// pair of alternative segments (<see cref="Pas"/>). After <see cref="NetworkLoader"/> has made them feasible, each iteration
/// equilibrates the known PASs (<see cref="PasEquilibrator"/>), and then finds all shortest paths, which give both the gap and
/// new PASs (<see cref="PasSearch"/>). So a solve can stop after any iteration, with feasible flows and their true gap.
/// </para>
/// <para>We depart from the paper in these ways:</para>
/// <list type="bullet">
/// <item>Flow is not redistributed among origins for proportionality, so route flows are not the maximum-entropy ones.</item>
/// <item>No flow moves during the search. All origins see the same costs, so they can be searched in parallel.</item>
/// <item>
/// A PAS is traced over the origin's busiest links (<see cref="FlowTracer"/>), without first looking for an effective one among
/// those that are known. The store drops duplicates. There are no branch shifts.
/// </item>
/// <item>A PAS has no list of origins. Any origin that uses a segment may shift (<see cref="OriginsByLink"/>).</item>
/// <item>Cycles are removed as traces meet them, and by <see cref="ZeroCostCycles"/> at the end, not in every iteration.</item>
/// <item><see cref="QuadraticModel"/> and <see cref="Extrapolation"/> are additions, for PASs that share links.</item>
/// </list>
/// </remarks>
internal sealed class Assignment : IAlgorithm
{
    /// <summary>The relative gap to reach if the caller names none.</summary>
    public const double DefaultTolerance = 1e-6;

    // An iteration equilibrates its PASs down to this share of the present gap. A lower share needs fewer searches, but spends
    // more shifts on a set of PASs that is still incomplete.
    private const double ShareOfGap = 0.05;

    // The tolerance is divided between the excess cost that known PASs may keep, and that for which the search traces no PAS.
    // The first share saves shifts, and the second saves traces.
    private const double ShareOfTolerance = 0.7;
    private const double ShareUntraced = 1 - ShareOfTolerance;

    // The most passes over the PASs between two searches. More passes save searches only while the known PASs hold the gap. An
    // update often calls for PASs that are not known yet, so the first search after one comes early.
    private const int PassesAfterUpdate = 1;
    private const int UsualPasses = 4;
    private const int CarefulPasses = 6;

    // The first loading is incremental: the origins go in parts, and each part sees the congestion of those before. More parts
    // give a better start, and each costs a customization.
    private const int PartsOfFirstLoad = 4;

    // A solve has stalled after this many iterations without a gain, which is a gap below this multiple of that at the last gain.
    // More patience lets a slow solve finish, but is wasted on one that has reached the limit of rounding.
    private const int IterationsUntilStall = 100;
    private const double GainFactor = 0.99;

    // An iteration is slow if it leaves more than this share of the gap. Each slow one divides the later iterations' targets,
    // down to a limit. Reacting sooner or harder helps a difficult network, but spends shifts that an easy one does not need.
    private const double SlowIterationShare = 0.7;
    private const double TargetDivisor = 4;
    private const double LeastTargetScale = 1e-3;

    // While the search hits its quota, slow iterations are expected. They are excused until this many have passed without a gain.
    private const int ExcusedIterations = 10;

    // The store starts with room for one PAS for each link, and this many more so that it need not grow on a small network.
    private const int SparePases = 256;

    private readonly LinkCosts _costs;
    private readonly ClassTraffic[] _classes;
    private readonly RoutingMetric _metric;
    private readonly NetworkLoader _loader;
    private readonly PasSearch _search;
    private readonly PasEquilibrator _equilibrator;
    private readonly ZeroCostCycles _zeroCostCycles;
    private readonly OriginBatch[] _batchesToLoad;

    // The gap counts vehicles, and shifts count passenger-car units. Targets are scaled by least PCE / greatest PCE, so that they
    // are strict enough whichever class has the excess cost.
    private readonly double _pceRatio;

    // These carry over from one solve to the next.
    private bool _wasLoaded;
    private int _searchCount;
    private double _gap;
    private long _searchTicks;
    private bool _wasCutShort;

    // These start anew with each solve, unless it takes up one that a deadline cut short. The scale multiplies every target, and
    // is 1 until an iteration has been slow.
    private Progress _progress;
    private double _targetScale;
    private int _partialSteps;

    private bool _hasHeadStart;
    private bool _hasTakenWholeStep;

    public Assignment(
        BufferPool pool,
        RoadGraph graph,
        LinkCosts costs,
        ClassTraffic[] classes,
        RoutingMetric metric,
        WorkerTeam team,
        FlowTracer[] tracers)
    {
        var store = new PasStore(pool, expected: SparePases + graph.LinkCount);
        FlowShifter[] shifters = [.. classes.Select(traffic => new FlowShifter(costs, traffic))];
        _costs = costs;
        _classes = classes;
        _metric = metric;
        _loader = new NetworkLoader(pool, graph, metric.Cost, team, tracers);
        _search = new PasSearch(pool, graph, metric.Cost, store, team, tracers);
        var model = new QuadraticModel(pool, costs, store, shifters);
        var extrapolation = new Extrapolation(pool, costs, store, shifters);
        _equilibrator = new PasEquilibrator(pool, store, shifters, model, extrapolation);
        _zeroCostCycles = new ZeroCostCycles(pool, graph, costs);
        _batchesToLoad = new OriginBatch[BatchesPerClass];
        _pceRatio = classes.Min(traffic => traffic.Pce) / classes.Max(traffic => traffic.Pce);
    }

    /// <summary>Whether the problem has changed since the gap was last measured.</summary>
    public bool IsStale { get; set; } = true;

    /// <summary>The work of all the solves so far, which does not depend on the machine's speed.</summary>
    public (long Searches, long Equilibrations) Work => (_searchCount, _equilibrator.EquilibrationCount);

    private int BatchesPerClass => _classes[0].Origins.Batches.Length;

    private bool HasBeenSlow => _targetScale < 1;

    public SolveResult Solve(in SolveLoop loop)
    {
        if (IsStale || !_wasCutShort)
        {
            _progress = new Progress(GainFactor);
            _targetScale = 1;
            _partialSteps = 0;
        }

        _hasTakenWholeStep = false;
        _hasHeadStart = IsStale;
        if (IsStale)
        {
            RestoreFeasibility();
            EquilibrateKnownPases(targetGap: 0, loop.Tolerance, PassesAfterUpdate, loop.Budget);
            MeasureGapAndFindPases(loop.Tolerance, loop.Budget);
            IsStale = false;
        }

        SolveResult result = loop.Run(this);
        _wasCutShort = result.Status == SolveStatus.Deadline;
        CancelZeroCostCycles();
        SolveStatus status = _costs.HasOverflowed() ? SolveStatus.NotFinite : result.Status;
        return new SolveResult(status, _gap, result.Iterations);
    }

    /// <summary>
    /// Starts again from the origins' flows, after links were edited or an exception left a call half done. They are whole
    /// whenever a user's code runs, but the link flows, the costs and the gap may lag behind them.
    /// </summary>
    public void Recover()
    {
        IsStale = true;
        RecomputeLinkFlowsAndCosts();
    }

    /// <summary>Reports the gap that the last search measured. The flows have not changed since.</summary>
    public Measurement Measure(int iteration, double tolerance)
    {
        if (_hasTakenWholeStep)
            _progress.Note(_gap);
        else
            _progress.NoteIfGain(_gap);
        return new Measurement(_gap)
        {
            HasStalled = _progress.SlowSteps >= IterationsUntilStall,
            HasHeadStart = _hasHeadStart,
            ClosingTicks = _searchTicks,
        };
    }

    public SolveStatus? Step(int iteration, double tolerance, in TimeBudget budget)
    {
        double gapBefore = _gap;
        bool mayBeSlow = _search.HasHitQuota && _progress.SlowSteps < ExcusedIterations;
        int passes = HasBeenSlow ? CarefulPasses : UsualPasses;

        EquilibrateKnownPases(targetGap: ShareOfGap * Math.Min(gapBefore, 1), tolerance, passes, budget);
        MeasureGapAndFindPases(tolerance, budget);

        // A step that runs out of time may have searched from only one batch, so it takes one for each batch to make a whole one.
        bool isPartial = budget.Reserve(_searchTicks).IsSpent;
        if (isPartial)
            _partialSteps = (_partialSteps + 1) % Math.Max(BatchesPerClass, 1);
        _hasTakenWholeStep = !isPartial || _partialSteps == 0;
        if (_hasTakenWholeStep && _gap > SlowIterationShare * gapBefore && !mayBeSlow)
            TightenTargets();
        return null;
    }

    // The total cost can be a rounding error below the shortest-path cost, hence the absolute value. The result is always finite.
    private static double RelativeGap(double totalCost, double shortestPathCost)
    {
        if (shortestPathCost > 0)
            return Math.Min(Math.Abs(totalCost - shortestPathCost) / shortestPathCost, double.MaxValue);
        return totalCost > 0 ? double.MaxValue : 0;
    }

    // Makes the flows match the present demand and the open links.
    private void RestoreFeasibility()
    {
        foreach (ClassTraffic traffic in _classes)
            traffic.Origins.UpdateUnits();
        int parts = _wasLoaded ? 1 : PartsOfFirstLoad;
        for (int part = 0; part < parts; part++)
        {
            foreach (ClassTraffic traffic in _classes)
                LoadPart(traffic, part, parts);
            RecomputeLinkFlowsAndCosts();
        }

        _wasLoaded = true;
    }

    // The parts interleave the batches, so that each is spread over the whole map.
    private void LoadPart(ClassTraffic traffic, int part, int parts)
    {
        OriginBatch[] batches = traffic.Origins.Batches;
        int count = 0;
        for (int i = part; i < batches.Length; i += parts)
        {
            if (!batches[i].NeedsLoading)
                continue;
            _batchesToLoad[count] = batches[i];
            count++;
        }

        if (count == 0)
            return;
        _metric.CustomizeFor(traffic.ExtraCost);
        _loader.Run(_batchesToLoad.AsMemory(0, count));
    }

    // Shifts flow until the known PASs' excess cost, relative to the total cost, is within the target or their share of the
    // tolerance. It leaves time for the search that must follow, judging by the last one.
    private void EquilibrateKnownPases(double targetGap, double tolerance, int passes, in TimeBudget budget)
    {
        double excessPerGap = _targetScale * _pceRatio * LinkCosts.TotalCost(_costs.Flow, _costs.Cost);
        double targetExcess = excessPerGap * Math.Max(targetGap, ShareOfTolerance * tolerance);
        _equilibrator.Run(targetExcess, passes, ChooseMode(), budget.Reserve(_searchTicks));
    }

    private EquilibrationMode ChooseMode()
    {
        if (HasBeenSlow)
            return EquilibrationMode.Careful;
        return _search.HasHitQuota ? EquilibrationMode.Sparing : EquilibrationMode.Usual;
    }

    private void MeasureGapAndFindPases(double tolerance, in TimeBudget budget)
    {
        long start = Stopwatch.GetTimestamp();
        RecomputeLinkFlowsAndCosts();
        _searchCount++;
        _search.HasHitQuota = false;

        // Both sums count vehicles, each at its own class's costs.
        double totalCost = 0, shortestPathCost = 0;
        foreach (ClassTraffic traffic in _classes)
        {
            _metric.CustomizeFor(traffic.ExtraCost);
            double costInPcu = LinkCosts.TotalCost(traffic.Flow, _metric.Cost);
            double negligiblePerBatch = _targetScale * ShareUntraced * tolerance * costInPcu / BatchesPerClass;
            totalCost += costInPcu / traffic.Pce;
            shortestPathCost += _search.Run(traffic.Origins, _searchCount, negligiblePerBatch, budget);
        }

        _gap = RelativeGap(totalCost, shortestPathCost);
        _searchTicks = Stopwatch.GetTimestamp() - start;
    }

    // An iteration is slow when PASs zigzag, or when the negligible excess costs of many PASs add up to the gap. Lower targets
    // cure the second. They also put the rest of the solve in the careful mode, which cures the first.
    private void TightenTargets() => _targetScale = Math.Max(_targetScale / TargetDivisor, LeastTargetScale);

    // The origins' flows are exact, while the link flows that shifts update pick up rounding. So those are summed afresh.
    private void RecomputeLinkFlowsAndCosts()
    {
        _costs.Flow.Span.Clear();
        foreach (ClassTraffic traffic in _classes)
        {
            // A single class's column is the total's own.
            traffic.Origins.SumLinkFlows(traffic.Flow);
            if (_classes.Length > 1)
                TensorPrimitives.Add<double>(_costs.Flow, traffic.Flow, _costs.Flow);
        }

        _costs.EvaluateAll();
    }

    // This changes no cost, so the gap still holds.
    private void CancelZeroCostCycles()
    {
        bool hadCycles = false;
        foreach (ClassTraffic traffic in _classes)
            hadCycles |= _zeroCostCycles.Cancel(traffic.Origins.Batches);
        if (hadCycles)
            RecomputeLinkFlowsAndCosts();
    }
}
