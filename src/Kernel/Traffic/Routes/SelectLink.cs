using System.Numerics;
using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Routes;

/// <summary>
/// Follows the flow on one link downstream to its destinations. At each vertex it divides as all the flow of its origin does.
/// </summary>
internal sealed class SelectLink(BufferPool pool, RoadGraph graph)
{
    // One pass is enough unless flow circles, as it may before convergence.
    private const int MostPasses = 10_000;
    private const double ShareLeft = 1e-15;

    private readonly Buffer<(int Vertex, int Next)> _stack = pool.RentUninitialized<(int, int)>(graph.VertexCount);
    private readonly Buffer<int> _order = pool.RentUninitialized<int>(graph.VertexCount);
    private readonly Buffer<(double Waiting, double Arrived)> _units = pool.RentUninitialized<(double, double)>(graph.VertexCount);
    private PositionMap _downstream = new(pool, graph.VertexCount);

    /// <summary>Lists the pairs that use a link, with their vehicles on it, as far as they fit. Returns how many there are.</summary>
    public int Run(OriginFlows flows, int link, Span<PairDemand> pairs)
    {
        int count = 0;
        foreach (Batch batch in flows.Batches)
        {
            for (uint lanes = batch[link].PositiveBits; lanes != 0; lanes &= lanes - 1)
            {
                int lane = BitOperations.TrailingZeroCount(lanes);
                OriginDemand origin = batch.Origins[lane];
                Follow(batch, lane, link);
                foreach (ref readonly Destination destination in origin.Destinations.Span)
                {
                    double trips = _downstream.Contains(destination.Vertex) ? _units[destination.Vertex].Arrived * origin.Unit * flows.FactorOf(origin) : 0;
                    if (trips > 0 && count++ < pairs.Length)
                        pairs[count - 1] = new PairDemand(origin.Zone, destination.Zone, trips);
                }
            }
        }

        return count;
    }

    private void Follow(Batch batch, int lane, int link)
    {
        int count = Order(batch, lane, graph.Head[link]);
        double left = _units[graph.Head[link]].Waiting = batch.Units(link, lane);
        for (int pass = 0; pass < MostPasses && left > ShareLeft * batch.Units(link, lane); pass++)
        {
            for (int i = count - 1; i >= 0; i--)
                Divide(batch, lane, _order[i]);
            left = 0;
            foreach (int vertex in _order.Slice(0, count))
                left += _units[vertex].Waiting;
        }
    }

    private void Divide(Batch batch, int lane, int vertex)
    {
        double entering = 0, leaving = 0;
        for (int link = graph.FirstEntering(vertex); link < graph.FirstEntering(vertex + 1); link++)
            entering += batch.Units(link, lane);
        foreach (int link in graph.Leaving(vertex))
            leaving += batch.Units(link, lane);

        double share = _units[vertex].Waiting / Math.Max(entering, leaving);
        _units[vertex] = (0, _units[vertex].Arrived + (share * Math.Max(entering - leaving, 0)));
        foreach (int link in graph.Leaving(vertex))
        {
            if (batch.Units(link, lane) is > 0 and var units)
                _units[graph.Head[link]].Waiting += share * units;
        }
    }

    // A depth-first search over the links in use, which lists each vertex after those that it leads to.
    private int Order(Batch batch, int lane, int first)
    {
        int depth = 0, count = 0;
        _downstream.Clear();
        Enter(first);
        while (depth > 0)
        {
            ref (int Vertex, int Next) top = ref _stack[depth - 1];
            ReadOnlySpan<int> leaving = graph.Leaving(top.Vertex);
            if (top.Next == leaving.Length)
                _order[count++] = _stack[--depth].Vertex;
            else if (leaving[top.Next++] is var link && batch.Units(link, lane) > 0 && !_downstream.Contains(graph.Head[link]))
                Enter(graph.Head[link]);
        }

        return count;

        void Enter(int vertex) => (_downstream[vertex], _units[vertex], _stack[depth++]) = (0, default, (vertex, 0));
    }
}
