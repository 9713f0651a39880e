using ViRealtime.Memory;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic.Flows;

/// <summary>Follows one origin's flow backwards, and compares it with the shortest paths. Each worker has its own.</summary>
internal sealed class RouteTracer
{
    private readonly RoadGraph _graph;
    private readonly Trail _used;

    public RouteTracer(BufferPool pool, RoadGraph graph, Hierarchy hierarchy, Buffer<double> cost)
    {
        _graph = graph;
        _used = new Trail(pool, graph);
        Sweep = new Sweep(pool, graph, hierarchy, cost);
        Cheapest = new CheapestTrail(pool, graph, Sweep, cost);
    }

    public Sweep Sweep { get; }

    public CheapestTrail Cheapest { get; }

    /// <summary>
    /// Finds where the flow on a link last left the shortest path to the link's head, which the origin must be able to reach.
    /// If the flow goes round a cycle first, the result is that cycle against an empty branch. It is valid until the next trace.
    /// </summary>
    public Fork TraceFork(Batch batch, int lane, int link)
    {
        Trail cheapest = Cheapest.Trail, used = _used;
        int origin = batch.Vertices[lane];
        cheapest.Start(_graph.Head[link]);
        used.Start(_graph.Head[link]);
        for (used.Advance(link); used.Cycle.IsEmpty; used.Advance(Busiest(batch, lane, used.Front)))
        {
            // Labels fall along a shortest path, so it need only be known down to this one.
            double label = Sweep.Label(used.Front, lane) * (1 - CheapestTrail.Rounding);
            while (cheapest.PositionOf(used.Front) < 0 && cheapest.Front != origin && Sweep.Label(cheapest.Front, lane) >= label)
                Cheapest.Extend(lane);
            if (cheapest.PositionOf(used.Front) is >= 0 and var parting)
                return new Fork(used.Links, cheapest.Links[..parting]);
        }

        return new Fork(used.Cycle, []);
    }

    /// <summary>Finds a route in use from the origin to a vertex, or else a cycle on the way. It is valid until the next trace.</summary>
    public ReadOnlySpan<int> TraceRoute(Batch batch, int lane, int vertex, out bool isCycle)
    {
        _used.Start(vertex);
        while (_used.Front != batch.Vertices[lane] && _used.Cycle.IsEmpty)
            _used.Advance(Busiest(batch, lane, _used.Front));
        isCycle = !_used.Cycle.IsEmpty;
        return isCycle ? _used.Cycle : _used.Links;
    }

    // Flow is conserved exactly, so what leaves any vertex but the origin has entered it.
    private int Busiest(Batch batch, int lane, int vertex)
    {
        int busiest = _graph.FirstEntering(vertex);
        double most = 0;
        for (int link = busiest, end = _graph.FirstEntering(vertex + 1); link < end; link++)
        {
            if (batch.Units(link, lane) is var units && units > most)
            {
                most = units;
                busiest = link;
            }
        }

        return busiest;
    }
}
