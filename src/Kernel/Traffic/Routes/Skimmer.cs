using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic.Routes;

/// <summary>Adds up cost, time and distance along an origin's cheapest routes.</summary>
internal sealed class Skimmer(BufferPool pool, RoadGraph graph, LinkCosts costs, RouteCosts routeCosts, RouteTracer tracer)
{
    private readonly Buffer<Skim> _ofLink = pool.RentUninitialized<Skim>(graph.LinkCount);
    private readonly Buffer<Skim> _toVertex = pool.RentUninitialized<Skim>(graph.VertexCount);
    private PositionMap _reached = new(pool, graph.VertexCount);
    private ClassTraffic? _selected;

    /// <summary>Must be called when costs or flows change.</summary>
    public void Forget() => _selected = null;

    /// <summary>What each link takes for a class.</summary>
    public Buffer<Skim> Select(ClassTraffic traffic)
    {
        if (_selected == traffic)
            return _ofLink;
        _selected = traffic;
        routeCosts.Select(traffic.Extra);
        for (int link = 0; link < _ofLink.Length; link++)
        {
            double time = costs.Time(link);
            _ofLink[link] = new Skim(traffic.Weights.Cost(costs[link], time), time, costs[link].Length);
        }

        return _ofLink;
    }

    public void Run(ClassTraffic traffic, int origin, Span<Skim> toZones)
    {
        Select(traffic);
        int start = graph.Departure(origin);
        tracer.Sweep.Run([start]);
        _reached.Clear();
        (_reached[start], _toVertex[start]) = (0, default);
        for (int zone = 0; zone < toZones.Length; zone++)
            toZones[zone] = zone == origin ? default : To(graph.Arrival(zone));
    }

    private Skim To(int vertex)
    {
        if (double.IsInfinity(tracer.Sweep.Label(vertex, 0)))
            return new Skim(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
        Trail trail = tracer.Cheapest.Trail;
        for (trail.Start(vertex); !_reached.Contains(trail.Front);)
            tracer.Cheapest.Extend(0);
        for (int i = trail.Length - 1; i >= 0; i--)
        {
            int link = trail.Links[i];
            (_reached[graph.Head[link]], _toVertex[graph.Head[link]]) = (0, _toVertex[graph.Tail[link]].Plus(_ofLink[link]));
        }

        return _toVertex[vertex];
    }
}
