using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>A step of an origin's routes, from one point to another.</summary>
/// <param name="From">The point before it.</param>
/// <param name="To">The point after it.</param>
/// <param name="Count">The position of the count that it passes, or <see cref="CountedRoutes.NoCount"/>.</param>
/// <param name="Share">Its share of the flow that reaches <paramref name="To"/>.</param>
internal readonly record struct RouteStep(int From, int To, int Count, float Share);

/// <summary>Where a pair's routes end.</summary>
/// <param name="Point">The point.</param>
/// <param name="Zone">The destination.</param>
/// <param name="Vehicles">The pair's vehicles on the network.</param>
internal readonly record struct RouteEnd(int Point, int Zone, float Vehicles);

/// <summary>
/// One batch's routes, reduced to what counts can tell apart. A vertex that is reached by one uncounted link is the same
/// <i>point</i> as the vertex before it. So there are steps only at counts and where routes merge. Each worker has its own.
/// </summary>
internal sealed class CountedRoutes(BufferPool pool, RoadGraph graph, ApproachSorter sorter)
{
    public const int NoCount = -1;

    /// <summary>The point of every vertex that is reached past no count.</summary>
    public const int Start = 0;

    private readonly PooledList<int> _pointOf = new(pool);
    private readonly PooledList<RouteStep> _steps = new(pool);
    private readonly PooledList<RouteEnd> _ends = new(pool);

    /// <summary>The steps, in topological order.</summary>
    public ReadOnlySpan<RouteStep> Steps => _steps.Span;

    /// <summary>An end for each destination of each of the batch's origins, in their order.</summary>
    public ReadOnlySpan<RouteEnd> Ends => _ends.Span;

    /// <summary>How many points there are, besides <see cref="Start"/>. They are numbered from 1.</summary>
    public int PointCount { get; private set; }

    /// <summary>Takes the memory for any of a class's batches. Workers cannot, since they share the pool.</summary>
    public void Reserve(OriginBasedFlows flows)
    {
        sorter.Reserve();
        _pointOf.Reset(graph.VertexCount);
        foreach (OriginBatch batch in flows.Batches)
        {
            int pairs = 0;
            foreach (OriginDemand origin in batch.Origins)
                pairs += origin.Destinations.Count;
            _ends.Reserve(pairs);
            _steps.Reserve(Lanes.Count * batch.Links.Length);
        }
    }

    /// <param name="flows">The batch's class.</param>
    /// <param name="batch">The batch.</param>
    /// <param name="countOn">For each link, the position of its count, or <see cref="NoCount"/>.</param>
    public void Trace(OriginBasedFlows flows, OriginBatch batch, ReadOnlySpan<int> countOn)
    {
        _steps.Clear();
        _ends.Clear();
        PointCount = 0;
        for (int lane = 0; lane < batch.Origins.Length; lane++)
        {
            // Every vertex begins at the start, which is point 0.
            _pointOf.Span.Clear();
            foreach (ref readonly Approach approach in sorter.Sort(batch, lane))
                Pass(approach, countOn[approach.Link]);
            AddEnds(batch.Origins[lane], flows.FactorOf(batch.Origins[lane]));
        }
    }

    private void Pass(in Approach approach, int count)
    {
        double inflow = sorter.Inflow(approach.Head);
        if (count == NoCount && approach.Units == inflow)
        {
            _pointOf[approach.Head] = _pointOf[approach.Tail];
            return;
        }

        if (_pointOf[approach.Head] == Start)
        {
            PointCount++;
            _pointOf[approach.Head] = PointCount;
        }

        _steps.Add(new RouteStep(_pointOf[approach.Tail], _pointOf[approach.Head], count, (float)(approach.Units / inflow)));
    }

    private void AddEnds(OriginDemand origin, double demandFactor)
    {
        foreach (ref readonly Destination destination in origin.Destinations.Span)
        {
            float vehicles = (float)Math.Min(destination.Trips * demandFactor, float.MaxValue);
            bool isServed = destination.LoadedUnits > 0;
            _ends.Add(isServed ? new(_pointOf[destination.Vertex], destination.Zone, vehicles) : new(Start, destination.Zone, 0));
        }
    }
}
