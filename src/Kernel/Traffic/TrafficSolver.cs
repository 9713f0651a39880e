using ViRealtime.Memory;
using ViRealtime.Threading;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic;

/// <summary>
/// Keeps the user equilibrium of a road network current. Whatever a solve's status, its flows carry every trip that has a
/// route, and its error is their true relative gap: total cost / shortest-path cost − 1.
/// </summary>
public sealed class TrafficSolver : ISolver, IUpdatable<TrafficChange>
{
    // Below this many zones × links, waking a helper costs more than it saves.
    private const int WorkForAnotherThread = 100_000;

    private readonly BufferPool _pool = new();
    private readonly TrafficProblem _problem;
    private readonly RoadGraph _graph;
    private readonly LinkCosts _costs;
    private readonly OriginFlows _flows;
    private readonly WorkerTeam _team;
    private readonly Assignment _assignment;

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

        var elimination = Elimination.Of(problem);
        long usefulThreads = 1 + Math.Min((long)problem.ZoneCount * problem.Links.Length / WorkForAnotherThread, problem.ZoneCount / 16);
        _problem = problem with { Demand = default };
        _graph = new RoadGraph(_pool, problem, elimination.Rank);
        _costs = new LinkCosts(_pool, _problem, _graph);
        _flows = new OriginFlows(_pool, problem, _graph);
        _team = new WorkerTeam((int)Math.Min(threads, usefulThreads));
        _assignment = new Assignment(_pool, _graph, new Hierarchy(_pool, _graph, elimination), _costs, _flows, _team);
    }

    /// <summary>Ends the helper threads of a solver that was never disposed.</summary>
    ~TrafficSolver() => _team?.Stop();

    /// <inheritdoc/>
    public long PooledBytes => _pool.ReservedBytes;

    /// <summary>Beckmann's objective at the last solve's flows.</summary>
    public double Objective { get; private set; }

    /// <summary>The trips that had no route in the last solve. They are served again once there is one.</summary>
    public double UnservedTrips { get; private set; }

    internal long HelperAllocatedBytes => _team.AllocatedBytes;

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
        Objective = _costs.Objective();
        UnservedTrips = _flows.FindUnserved([], out _);
        return result;
    }

    /// <summary>The flow that the last solve left on a link.</summary>
    public double Flow(int link) => Read(_costs.Flow, link);

    /// <summary>A link's cost at its flow; infinite if it is closed.</summary>
    public double Cost(int link) => Read(_costs.Cost, link);

    /// <summary>A link with all the changes so far.</summary>
    public Link GetLink(int link)
    {
        Link values = _costs[Locate(link)];
        GC.KeepAlive(this);
        return values;
    }

    /// <summary>Lists the pairs that had no route in the last solve, as far as they fit.</summary>
    /// <returns>How many there are in all.</returns>
    public int GetUnservedPairs(Span<PairDemand> pairs)
    {
        ThrowIfDisposed();
        _flows.FindUnserved(pairs, out int count);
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
            if (_costs[link].IsPassable != wasOpen)
                _flows.NoteAccess(link, open: !wasOpen);
        }
        else
        {
            _flows.Apply(change);
        }

        _assignment.IsStale = true;
    }

    private double Read(Buffer<double> column, int link)
    {
        double value = column[Locate(link)];
        GC.KeepAlive(this);
        return value;
    }

    private int Locate(int link)
    {
        ThrowIfDisposed();
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)link, (uint)_graph.LinkCount, nameof(link));
        return _graph.SolverOrder[link];
    }

    private void ThrowIfDisposed() => ObjectDisposedException.ThrowIf(_pool.IsDisposed, this);
}
