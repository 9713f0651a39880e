using ViRealtime.Memory;
using ViRealtime.Threading;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;
using ViRealtime.Traffic.Routes;

namespace ViRealtime.Traffic;

/// <summary>
/// Keeps the user equilibrium of a road network current. Whatever a solve's status, its flows carry every trip that has a
/// route, and its error is their true relative gap: total cost / shortest-path cost − 1, over all vehicles. For the system
/// optimum, that gap is in marginal costs.
/// </summary>
public sealed partial class TrafficSolver : ISolver, IUpdatable<TrafficChange>
{
    // Below this many zones × links, waking a helper costs more than it saves.
    private const int WorkForAnotherThread = 100_000;

    private readonly BufferPool _pool = new();
    private readonly TrafficProblem _problem;
    private readonly RoadGraph _graph;
    private readonly LinkCosts _costs;
    private readonly ClassTraffic[] _classes;
    private readonly Buffer<(int From, int To)> _ends;
    private readonly WorkerTeam _team;
    private readonly Assignment _assignment;
    private readonly Skimmer _skimmer;
    private readonly SelectLink _selectLink;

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

        _problem = problem with { Demand = default, Classes = [.. problem.Classes.Select(vehicles => vehicles with { Demand = default })] };

        // Changes are checked against the links' rebates as they are now, whatever the caller does with its own array later.
        if (problem.HasRebates)
            _problem = _problem with { Links = problem.Links.ToArray() };
        _ends = _pool.Copy<(int, int)>(problem.Turns.IsEmpty ? [] : [.. problem.Links.ToArray().Select(link => (link.From, link.To))]);
        problem = Junctions.Expand(problem);
        var elimination = Elimination.Of(problem);
        long usefulThreads = 1 + Math.Min((long)problem.ZoneCount * problem.Links.Length / WorkForAnotherThread, problem.ZoneCount / 16);
        _graph = new RoadGraph(_pool, problem, elimination.Rank);
        _costs = new LinkCosts(_pool, problem, _graph);
        _classes = [.. problem.AllClasses.Select(vehicles => new ClassTraffic(_pool, problem, vehicles, _graph, _costs))];
        _team = new WorkerTeam((int)Math.Min(threads, usefulThreads));

        var routeCosts = new RouteCosts(_pool, new Hierarchy(_pool, _graph, elimination), _costs, _classes.Any(traffic => traffic.HasExtra));
        RouteTracer[] tracers = [.. Enumerable.Range(0, _team.Size).Select(_ => new RouteTracer(_pool, _graph, routeCosts.Hierarchy, routeCosts.Cost))];
        _assignment = new Assignment(_pool, _graph, _costs, _classes, routeCosts, _team, tracers);
        _skimmer = new Skimmer(_pool, _graph, _costs, routeCosts, tracers[0]);
        _selectLink = new SelectLink(_pool, _graph);
    }

    /// <summary>Ends the helper threads of a solver that was never disposed.</summary>
    ~TrafficSolver() => _team?.Stop();

    /// <inheritdoc/>
    public long PooledBytes => _pool.ReservedBytes;

    /// <summary>At the last solve's flows, Beckmann's objective, or the total cost for the system optimum. NaN if costs are asymmetric.</summary>
    public double Objective { get; private set; }

    /// <summary>The trips that had no route in the last solve. They are served again once there is one.</summary>
    public double UnservedTrips { get; private set; }

    internal long HelperAllocatedBytes => _team.AllocatedBytes;

    internal (long Surveys, long Balances) Work => _assignment.Work;

    /// <inheritdoc/>
    public bool TryUpdate(ReadOnlySpan<TrafficChange> changes, out Refusal refusal)
    {
        ThrowIfDisposed();
        refusal = default;
        for (int i = 0; i < changes.Length; i++)
        {
            if (changes[i].FaultIn(_problem) is { } fault)
                return Refusal.Of(i, fault, out refusal);
        }

        foreach (ref readonly TrafficChange change in changes)
            Apply(change);
        return true;
    }

    /// <inheritdoc/>
    public SolveResult Solve(in SolveOptions options = default, CancellationToken cancellation = default)
    {
        ThrowIfDisposed();
        _team.Alert();
        SolveResult result = _assignment.Solve(options, new TimeBudget(options.Deadline, cancellation));
        _skimmer.Forget();
        (Objective, UnservedTrips) = (_costs.Objective(), 0);
        foreach (ClassTraffic traffic in _classes)
        {
            Objective += traffic.HasExtra ? LinkCosts.Total(traffic.Flow, traffic.Extra) : 0;
            UnservedTrips += traffic.Origins.FindUnserved([], out _);
        }

        return result;
    }

    /// <summary>The flow that the last solve assigned to a link, in passenger-car units.</summary>
    public double Flow(int link) => Keep(_costs.Flow[Locate(link)]);

    /// <summary>The vehicles of one class that the last solve assigned to a link.</summary>
    public double Vehicles(int link, int vehicleClass) => Keep(Class(vehicleClass).Flow[Locate(link)] / _classes[vehicleClass].Pce);

    /// <summary>A link's cost at its flow, by the problem's own toll and distance factors; infinite if it is closed.</summary>
    public double Cost(int link) => Keep(_costs.CostFor(Locate(link), CostWeights.Of(_problem)));

    /// <summary>A link's time at its flow, without tolls and distance; infinite if it is closed.</summary>
    internal double Time(int link) => Keep(_costs.CostFor(Locate(link), default));

    /// <summary>A link with all the changes so far.</summary>
    public Link GetLink(int link)
    {
        Link values = _costs[Locate(link)];
        values = _ends.Length > 0 ? values with { From = _ends[link].From, To = _ends[link].To } : values;
        GC.KeepAlive(this);
        return values;
    }

    /// <summary>Lists a class's pairs that had no route in the last solve, as far as they fit.</summary>
    /// <returns>How many there are in all.</returns>
    public int GetUnservedPairs(Span<PairDemand> pairs, int vehicleClass = 0)
    {
        Class(vehicleClass).Origins.FindUnserved(pairs, out int count);
        GC.KeepAlive(this);
        return count;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        _team.Dispose();
        _pool.Dispose();
        GC.SuppressFinalize(this);
    }

    private void Apply(in TrafficChange change)
    {
        if (change.IsForLink)
        {
            int link = _graph.SolverOrder[change.Target];
            bool wasOpen = _costs[link].IsPassable;
            _costs.Apply(link, change);
            foreach (ClassTraffic traffic in _classes)
            {
                traffic.Reprice(link, _costs[link]);
                if (_costs[link].IsPassable != wasOpen)
                    traffic.Origins.NoteAccess(link, open: !wasOpen);
            }
        }
        else
        {
            foreach (ClassTraffic traffic in change.Class is { } one ? _classes.AsSpan(one, 1) : _classes)
                traffic.Origins.Apply(change);
        }

        _assignment.IsStale = true;
        _skimmer.Forget();
    }

    // The pool must outlive a read from it.
    private double Keep(double value)
    {
        GC.KeepAlive(this);
        return value;
    }

    private ClassTraffic Class(int vehicleClass)
    {
        ThrowIfDisposed();
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)vehicleClass, (uint)_classes.Length, nameof(vehicleClass));
        return _classes[vehicleClass];
    }

    private int Locate(int link)
    {
        ThrowIfDisposed();
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)link, (uint)_problem.Links.Length, nameof(link));
        return _graph.SolverOrder[link];
    }

    private void ThrowIfDisposed() => ObjectDisposedException.ThrowIf(_pool.IsDisposed, this);
}
