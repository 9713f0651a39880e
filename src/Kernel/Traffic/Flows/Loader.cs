using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Threading;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// Makes the flows feasible again while disturbing them as little as it can: missing trips go onto shortest paths, surplus
/// trips and those with no route come off, and flow on a closed link takes the shortest way round.
/// </summary>
internal sealed class Loader : IOrderedJob
{
    private readonly RoadGraph _graph;
    private readonly Buffer<double> _cost;
    private readonly WorkerTeam _team;
    private readonly RouteTracer[] _tracers;
    private readonly TreeLoad[] _loads;
    private readonly PooledList<int> _blocked;
    private ReadOnlyMemory<Batch> _batches;

    public Loader(BufferPool pool, RoadGraph graph, Buffer<double> cost, WorkerTeam team, RouteTracer[] tracers)
    {
        _graph = graph;
        _cost = cost;
        _team = team;
        _tracers = tracers;
        _loads = [.. tracers.Select(tracer => new TreeLoad(pool, graph, tracer.Cheapest))];
        _blocked = new PooledList<int>(pool);
        _blocked.Reserve(graph.LinkCount);
    }

    /// <summary>Loads the batches at the present costs, with which the hierarchy must be weighted.</summary>
    public void Run(ReadOnlyMemory<Batch> batches)
    {
        _batches = batches;
        _team.Run(this, batches.Length);
    }

    void IOrderedJob.Prepare(int worker, int item)
    {
        Batch batch = _batches.Span[item];
        Sweep sweep = _tracers[worker].Sweep;
        TreeLoad load = _loads[worker];
        sweep.Run(batch.Vertices);
        for (int lane = 0; lane < batch.Origins.Length; lane++)
        {
            load.Begin(lane, batch.Vertices[lane]);
            foreach (ref Destination destination in batch.Origins[lane].Destinations.Span)
            {
                double wanted = Wanted(sweep, batch, lane, destination);
                if (wanted <= destination.Loaded)
                    continue;
                load.Add(destination.Vertex, wanted - destination.Loaded);
                destination.Loaded = wanted;
            }

            load.End();
        }
    }

    void IOrderedJob.Commit(int worker, int item)
    {
        Batch batch = _batches.Span[item];
        RouteTracer tracer = _tracers[worker];
        bool wasEmpty = batch.Links.IsEmpty;
        batch.HasUnserved = batch.NeedsLoading = false;
        for (int lane = 0; lane < batch.Origins.Length; lane++)
        {
            foreach (ref Destination destination in batch.Origins[lane].Destinations.Span)
            {
                double wanted = Wanted(tracer.Sweep, batch, lane, destination);
                batch.HasUnserved |= wanted == 0 && destination.Trips > 0;
                if (wanted < destination.Loaded)
                    Withdraw(tracer, batch, lane, ref destination, wanted);
            }
        }

        _loads[worker].MoveInto(batch);
        if (!wasEmpty)
            Evacuate(tracer, batch);
    }

    // Rounding to the nearest unit would lose a pair that is a tiny share of its origin's trips.
    private static double Wanted(Sweep sweep, Batch batch, int lane, in Destination destination) =>
        destination.Trips > 0 && double.IsFinite(sweep.Label(destination.Vertex, lane))
            ? Math.Max(1, Math.Round(destination.Trips / batch.Origins[lane].Unit))
            : 0;

    private static void Withdraw(RouteTracer tracer, Batch batch, int lane, ref Destination destination, double wanted)
    {
        while (destination.Loaded > wanted)
        {
            ReadOnlySpan<int> route = tracer.TraceRoute(batch, lane, destination.Vertex, out bool isCycle);
            Lanes through = batch.Through(route);
            double units = Lanes.At(ref through, lane);
            if (!isCycle)
            {
                units = Math.Min(units, destination.Loaded - wanted);
                destination.Loaded -= units;
            }

            batch.Remove(route, Lanes.Only(lane, units));
        }
    }

    // Flow that crosses a closed link either comes back into reach over a blocked link, where it can be moved to a shortest
    // path, or circles out of reach, where it serves nobody.
    private void Evacuate(RouteTracer tracer, Batch batch)
    {
        Sweep sweep = tracer.Sweep;
        var infinity = new Lanes(double.PositiveInfinity);
        _blocked.Clear();
        foreach (int link in batch.Links)
        {
            if ((Lanes.Equal(sweep.Labels[_graph.Tail[link]] + _cost[link], infinity) & batch[link]).PositiveBits != 0)
                _blocked.Add(link);
        }

        foreach (int link in _blocked.Span)
        {
            for (int lane = 0; lane < batch.Origins.Length; lane++)
            {
                if (double.IsFinite(sweep.Label(_graph.Tail[link], lane) + _cost[link]))
                    continue;
                while (batch.Units(link, lane) > 0 && double.IsFinite(sweep.Label(_graph.Head[link], lane)))
                {
                    Fork fork = tracer.TraceFork(batch, lane, link);
                    Lanes through = batch.Through(fork.From);
                    batch.Move(fork, Lanes.Only(lane, Lanes.At(ref through, lane)));
                }
            }
        }

        foreach (int link in _blocked.Span)
        {
            Lanes circling = Lanes.Equal(sweep.Labels[_graph.Head[link]], infinity) & batch[link];
            if (circling.PositiveBits != 0)
                batch.Remove([link], circling);
        }
    }
}
