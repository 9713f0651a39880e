using ViRealtime.Memory;
using ViRealtime.Threading;
using ViRealtime.Traffic.Calibration;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;
using ViRealtime.Traffic.Routes;

namespace ViRealtime.Traffic;

/// <summary>
/// Keeps the Wardrop user equilibrium of a road network current: the flows at which no trip can lower its cost by taking another
/// route. Whatever a solve's status, its flows carry every trip that has a route, and its error is their true relative gap:
/// total cost / shortest-path cost − 1, over all vehicles. For the system optimum, that gap is in marginal costs.
/// </summary>
/// <remarks>
/// The method is a variant of Bar-Gera's traffic assignment by paired alternative segments (TAPAS), with shortest paths from a
/// customizable contraction hierarchy. Each solve starts from the flows and the segments of the last.
/// <para>
/// Given <see cref="TrafficChange.Count"/>s or observed times, a solve also corrects the demand and the links' times to fit them.
/// Its flows, costs and gap are then those of the corrected problem.
/// </para>
/// </remarks>
public sealed partial class TrafficSolver : ISolver, IUpdatable<TrafficChange>
{
    // Each helper thread needs this many zones × links. With less work, waking it costs more than it saves.
    private const int WorkForAnotherThread = 100_000;

    // It also needs this many zones, two batches of origins, since threads share the work by whole batches.
    private const int ZonesForAnotherThread = 16;

    private readonly BufferPool _pool = new();
    private readonly UseGuard _guard;

    // The problem as it was given, before turns were expanded and without its demand. Arguments are checked against it.
    private readonly TrafficProblem _problem;
    private readonly RoadGraph _graph;
    private readonly LinkCosts _costs;
    private readonly ClassTraffic[] _classes;

    // Each link's nodes as they were given, since expanding turns changes them. It is empty if there are no turns.
    private readonly Buffer<(int From, int To)> _givenEnds;
    private readonly WorkerTeam _team;
    private readonly Assignment _assignment;
    private readonly LinkEditor _links;
    private readonly Calibrator _calibrator;
    private readonly Skimmer _skimmer;
    private readonly SelectLink _selectLink;

    // Whether costs and flows are on the move: during a solve, and after a call that an exception from a user's code cut short.
    private bool _isUnsettled;

    /// <summary>Prepares a problem for solving. Its data is copied.</summary>
    /// <param name="problem">The network and its demand.</param>
    /// <param name="threads">The most threads that a solve may use. The results do not depend on it.</param>
    /// <exception cref="ArgumentException">The problem is invalid or too large.</exception>
    public TrafficSolver(TrafficProblem problem, int threads = 1)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentOutOfRangeException.ThrowIfLessThan(threads, 1);
        if (problem.FindFault() is { } fault)
            throw new ArgumentException(fault);

        _guard = new UseGuard(this);
        _problem = CopyWithoutDemand(problem);
        Link[] givenLinks = problem.Turns.IsEmpty ? [] : problem.Links.ToArray();
        _givenEnds = _pool.Copy<(int, int)>([.. givenLinks.Select(link => (link.From, link.To))]);

        TrafficProblem expanded = TurnExpansion.Expand(problem);
        var elimination = Elimination.Of(expanded);
        _graph = new RoadGraph(_pool, expanded, elimination.Rank);
        _costs = new LinkCosts(_pool, expanded, _graph);
        _classes = [.. expanded.AllClasses.Select(vehicles => new ClassTraffic(_pool, expanded, vehicles, _graph, _costs))];
        _team = new WorkerTeam(Math.Min(threads, UsefulThreads(expanded)));

        var hierarchy = new Hierarchy(_pool, _graph, elimination);
        var metric = new RoutingMetric(_pool, hierarchy, _costs, _classes.Any(traffic => traffic.HasExtraCost));
        var tracers = new FlowTracer[_team.Size];
        for (int worker = 0; worker < tracers.Length; worker++)
            tracers[worker] = new FlowTracer(_pool, _graph, hierarchy, metric.Cost);
        _assignment = new Assignment(_pool, _graph, _costs, _classes, metric, _team, tracers);
        _links = new LinkEditor(_pool, _costs, _classes, _graph.LinkCount);
        _calibrator = new Calibrator(_pool, problem, _graph, _links, _costs, _classes, _team, _assignment);
        _skimmer = new Skimmer(_pool, _graph, _costs, metric, tracers[0]);
        _selectLink = new SelectLink(_pool, _graph);
    }

    /// <summary>Ends the helper threads of a solver that was never disposed.</summary>
    ~TrafficSolver() => _team?.Stop();

    /// <inheritdoc/>
    public long PooledBytes => _pool.ReservedBytes;

    /// <summary>
    /// The Beckmann objective at the last solve's flows: the sum over the links of each cost's integral up to its flow. For the
    /// system optimum it is the total cost. It is NaN if costs are asymmetric.
    /// </summary>
    public double Objective { get; private set; }

    /// <summary>The trips that had no route in the last solve. They are served again once there is one.</summary>
    public double UnservedTrips { get; private set; }

    internal long HelperAllocatedBytes => _team.AllocatedBytes;

    internal (long Searches, long Equilibrations) Work => _assignment.Work;

    /// <inheritdoc/>
    public bool TryUpdate(ReadOnlySpan<TrafficChange> changes, out Refusal refusal)
    {
        using UseGuard.Use use = _guard.Change();
        refusal = default;
        for (int i = 0; i < changes.Length; i++)
        {
            if (changes[i].FaultIn(_problem) is { } fault)
                return Refusal.Of(i, fault, out refusal);
        }

        foreach (ref readonly TrafficChange change in changes)
            Apply(change);

        // Only now are delay functions called, so that the update is applied whole even if one of them throws.
        bool wasUnsettled = _isUnsettled;
        _isUnsettled = true;
        foreach (ref readonly TrafficChange change in changes)
        {
            if (change.Spec is LinkFieldSpec)
                _costs.Evaluate(_graph.SolverOrder[change.Target]);
        }

        _isUnsettled = wasUnsettled;
        return true;
    }

    /// <inheritdoc/>
    /// <exception cref="ArgumentException">The options have a relative tolerance.</exception>
    public SolveResult Solve(in SolveOptions options = default, CancellationToken cancellation = default)
    {
        Guard.That(options.RelativeTolerance is null, "traffic takes no RelativeTolerance: its gap is relative already");
        using UseGuard.Use use = _guard.Change();
        if (_isUnsettled)
            _assignment.Recover();
        _isUnsettled = true;
        _team.Alert();
        SolveResult result = _calibrator.Solve(new SolveLoop(options, Assignment.DefaultTolerance, int.MaxValue, cancellation));
        _skimmer.Invalidate();
        Objective = _costs.Objective();
        UnservedTrips = 0;
        foreach (ClassTraffic traffic in _classes)
        {
            // An extra cost does not depend on the flow, so its integral is flow × cost.
            if (traffic.HasExtraCost)
                Objective += LinkCosts.TotalCost(traffic.Flow, traffic.ExtraCost);
            UnservedTrips += traffic.Origins.FindUnserved([], out _);
        }

        _isUnsettled = false;
        return result;
    }

    /// <summary>The flow that the last solve assigned to a link, in passenger-car units.</summary>
    public double Flow(int link)
    {
        using UseGuard.Use use = _guard.Peek();
        return _costs.Flow[SolverLink(link)];
    }

    /// <summary>The vehicles of one class that the last solve assigned to a link.</summary>
    public double Vehicles(int link, int vehicleClass)
    {
        using UseGuard.Use use = _guard.Peek();
        ClassTraffic traffic = ClassAt(vehicleClass);
        return traffic.Flow[SolverLink(link)] / traffic.Pce;
    }

    /// <summary>A link's cost at its flow, by the problem's own toll and distance factors; infinite if it is closed.</summary>
    public double Cost(int link)
    {
        using UseGuard.Use use = _guard.Peek();
        return _costs.CostFor(SolverLink(link), CostWeights.Of(_problem));
    }

    /// <summary>A link with all the changes so far, and without the corrections that fitting has found.</summary>
    public Link GetLink(int link)
    {
        using UseGuard.Use use = _guard.Peek();
        Link values = _links.Given(SolverLink(link));
        return _givenEnds.Length > 0 ? values with { From = _givenEnds[link].From, To = _givenEnds[link].To } : values;
    }

    /// <summary>Lists a class's pairs that had no route in the last solve, as far as they fit.</summary>
    /// <returns>How many there are in all.</returns>
    public int GetUnservedPairs(Span<PairDemand> pairs, int vehicleClass = 0)
    {
        using UseGuard.Use use = _guard.Read();
        ClassAt(vehicleClass).Origins.FindUnserved(pairs, out int count);
        return count;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        if (!_guard.Close())
            return;
        _team.Dispose();
        _pool.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>A link's time at its flow, without tolls and distance; infinite if it is closed.</summary>
    internal double Time(int link)
    {
        using UseGuard.Use use = _guard.Peek();
        return _costs.CostFor(SolverLink(link), default);
    }

    private static TrafficProblem CopyWithoutDemand(TrafficProblem problem) => problem with
    {
        Demand = default,
        Classes = [.. problem.Classes.Select(vehicles => vehicles with { Demand = default })],

        // Changes are checked against the links' rebates as they are now, whatever the caller does with its own array later.
        Links = problem.HasRebates ? problem.Links.ToArray() : problem.Links,
    };

    private static int UsefulThreads(TrafficProblem problem)
    {
        long helpersByWork = (long)problem.ZoneCount * problem.Links.Length / WorkForAnotherThread;
        int helpersByZones = problem.ZoneCount / ZonesForAnotherThread;
        return 1 + (int)Math.Min(helpersByWork, helpersByZones);
    }

    private void Apply(in TrafficChange change)
    {
        if (change.Spec is ObservationSpec)
        {
            Observe(change);
            return;
        }

        if (change.Spec is LinkFieldSpec field)
            ApplyToLink(_graph.SolverOrder[change.Target], field, change.Value);
        else
            ApplyToDemand(change);
        _assignment.IsStale = true;
        _skimmer.Invalidate();
    }

    private void ApplyToLink(int link, LinkFieldSpec field, double value)
    {
        _links.Apply(link, field, value);
        _calibrator.NoteLinkChange(link);
    }

    private void ApplyToDemand(in TrafficChange change)
    {
        Span<ClassTraffic> affected = change.Class is { } vehicleClass ? _classes.AsSpan(vehicleClass, 1) : _classes;
        foreach (ClassTraffic traffic in affected)
            traffic.Origins.Apply(change);
        _calibrator.NoteDemandChange();
    }

    private ClassTraffic ClassAt(int vehicleClass)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)vehicleClass, (uint)_classes.Length, nameof(vehicleClass));
        return _classes[vehicleClass];
    }

    // The solver's number for the link at a position of the problem.
    private int SolverLink(int link)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)link, (uint)_problem.Links.Length, nameof(link));
        return _graph.SolverOrder[link];
    }
}
