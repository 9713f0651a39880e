using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Threading;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic.Shifting;

/// <summary>
/// Sweeps from the origins without moving any flow. That gives the exact cost of all trips on shortest paths, and so the gap,
/// and the forks on which flow is dearer than it need be.
/// </summary>
internal sealed class Survey(BufferPool pool, RoadGraph graph, Buffer<double> cost, ForkStore forks, WorkerTeam team, RouteTracer[] tracers)
    : IOrderedJob
{
    private readonly ForkFinder[] _finders = [.. tracers.Select(tracer => new ForkFinder(pool, graph, cost, tracer))];
    private readonly Lanes[] _shortest = new Lanes[tracers.Length];
    private CompensatedSum _sum;
    private TimeBudget _budget;
    private double _negligible;
    private int _favoured;
    private OriginFlows? _flows;

    /// <summary>Set when a batch has more forks than it may hand over.</summary>
    public bool IsCrowded { get; set; }

    /// <summary>Surveys every batch at the present costs, with which the hierarchy must be weighted.</summary>
    /// <param name="flows">The batches of one class.</param>
    /// <param name="turn">Counts the surveys of this class.</param>
    /// <param name="negligible">The excess cost that one batch may keep.</param>
    /// <param name="budget">Once it is spent, forks are sought in one batch only, so that even a hurried solve gains.</param>
    /// <returns>What all trips would cost on shortest paths.</returns>
    public double Run(OriginFlows flows, int turn, double negligible, in TimeBudget budget)
    {
        _flows = flows;
        _negligible = negligible;
        _budget = budget;
        _sum = default;
        _favoured = (int)((uint)turn % Math.Max(1, flows.Batches.Length));
        team.Run(this, flows.Batches.Length);
        return _sum.Total;
    }

    void IOrderedJob.Prepare(int worker, int item)
    {
        Batch batch = _flows!.Batches[item];
        _shortest[worker] = default;
        if (batch.Links.IsEmpty)
            return;

        Sweep sweep = tracers[worker].Sweep;
        sweep.Run(batch.Vertices);
        for (int lane = 0; lane < batch.Origins.Length; lane++)
        {
            OriginDemand origin = batch.Origins[lane];
            Lanes.At(ref _shortest[worker], lane) = _flows.FactorOf(origin) * ShortestCost(sweep.Labels, origin, lane);
        }

        if (item == _favoured || !_budget.IsSpent)
            _finders[worker].Search(batch, _negligible);
    }

    void IOrderedJob.Commit(int worker, int item)
    {
        _sum.Add(_shortest[worker]);
        IsCrowded |= _finders[worker].IsFull;
        _finders[worker].MoveInto(forks);
    }

    private static double ShortestCost(Buffer<Lanes> labels, OriginDemand origin, int lane)
    {
        double cost = 0;
        foreach (ref readonly Destination destination in origin.Destinations.Span)
        {
            if (destination.Loaded > 0)
                cost += destination.Trips * Lanes.At(ref labels[destination.Vertex], lane);
        }

        return cost;
    }
}
