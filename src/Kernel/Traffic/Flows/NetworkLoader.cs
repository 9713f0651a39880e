using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Threading;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// Makes the flows feasible, at first and after a change, and keeps as much of the last solution as it can. Missing trips are
/// loaded all-or-nothing, surplus trips and those with no route are unloaded, and flow on a closed link is rerouted.
/// </summary>
/// <remarks>Each item of the job is one batch. The link costs stay fixed throughout, and the caller updates them after.</remarks>
internal sealed class NetworkLoader : IOrderedJob
{
    private readonly RoadGraph _graph;
    private readonly Buffer<double> _cost;
    private readonly WorkerTeam _team;
    private readonly FlowTracer[] _tracers;
    private readonly AllOrNothingLoad[] _loads;

    // The links on which the batch being committed has flow that is no longer possible.
    private readonly PooledList<int> _blocked;
    private ReadOnlyMemory<OriginBatch> _batches;

    public NetworkLoader(BufferPool pool, RoadGraph graph, Buffer<double> cost, WorkerTeam team, FlowTracer[] tracers)
    {
        _graph = graph;
        _cost = cost;
        _team = team;
        _tracers = tracers;
        _loads = [.. tracers.Select(tracer => new AllOrNothingLoad(pool, graph, tracer.ShortestPath))];
        _blocked = new PooledList<int>(pool);
        _blocked.Reserve(graph.LinkCount);
    }

    /// <summary>Loads the batches at the present costs, to which the hierarchy must be customized.</summary>
    public void Run(ReadOnlyMemory<OriginBatch> batches)
    {
        _batches = batches;
        _team.Run(this, batches.Length);
    }

    // Finds the shortest paths, and the link flows of the trips that are missing.
    void IOrderedJob.Prepare(int worker, int item)
    {
        OriginBatch batch = _batches.Span[item];
        Sweep sweep = _tracers[worker].Sweep;
        AllOrNothingLoad load = _loads[worker];
        sweep.Run(batch.OriginVertices);
        for (int lane = 0; lane < batch.Origins.Length; lane++)
        {
            load.Begin(lane, batch.OriginVertices[lane]);
            foreach (ref Destination destination in batch.Origins[lane].Destinations.Span)
            {
                double wanted = WantedUnits(sweep, batch, lane, destination);
                if (wanted <= destination.LoadedUnits)
                    continue;
                load.Add(destination.Vertex, wanted - destination.LoadedUnits);
                destination.LoadedUnits = wanted;
            }

            load.End();
        }
    }

    void IOrderedJob.Commit(int worker, int item)
    {
        OriginBatch batch = _batches.Span[item];
        FlowTracer tracer = _tracers[worker];
        bool hadFlow = !batch.Links.IsEmpty;
        UnloadSurplus(tracer, batch);
        _loads[worker].MoveInto(batch);
        if (hadFlow)
        {
            FindBlockedLinks(tracer.Sweep, batch);
            RerouteBlockedFlow(tracer, batch);
            RemoveUnreachableFlow(tracer.Sweep, batch);
        }

        batch.NeedsLoading = false;
    }

    // The units that a pair should have on the network: none if it has no route.
    private static double WantedUnits(Sweep sweep, OriginBatch batch, int lane, in Destination destination) =>
        destination.Trips > 0 && double.IsFinite(sweep.Label(destination.Vertex, lane))
            ? batch.Origins[lane].UnitsOf(destination.Trips)
            : 0;

    private static void UnloadSurplus(FlowTracer tracer, OriginBatch batch)
    {
        batch.HasUnserved = false;
        for (int lane = 0; lane < batch.Origins.Length; lane++)
        {
            foreach (ref Destination destination in batch.Origins[lane].Destinations.Span)
            {
                double wanted = WantedUnits(tracer.Sweep, batch, lane, destination);
                batch.HasUnserved |= wanted == 0 && destination.Trips > 0;
                if (wanted < destination.LoadedUnits)
                    Unload(tracer, batch, lane, ref destination, wanted);
            }
        }
    }

    // Takes a pair's flow off one route after another, until it is down to what is wanted. A cycle on the way is cancelled.
    private static void Unload(FlowTracer tracer, OriginBatch batch, int lane, ref Destination destination, double wanted)
    {
        while (destination.LoadedUnits > wanted)
        {
            ReadOnlySpan<int> route = tracer.TraceRoute(batch, lane, destination.Vertex, out bool isCycle);
            double units = batch.Bottleneck(route, lane);
            if (!isCycle)
            {
                units = Math.Min(units, destination.LoadedUnits - wanted);
                destination.LoadedUnits -= units;
            }

            batch.Remove(route, Lanes.Only(lane, units));
        }
    }

    // A link is blocked for an origin if it is closed, or if the origin can no longer reach its tail: π(tail) + cost = ∞.
    private void FindBlockedLinks(Sweep sweep, OriginBatch batch)
    {
        var infinity = new Lanes(double.PositiveInfinity);
        _blocked.Clear();
        foreach (int link in batch.Links)
        {
            Lanes isBlocked = Lanes.Equal(sweep.Labels[_graph.Tail[link]] + _cost[link], infinity);
            if ((isBlocked & batch[link]).PositiveBits != 0)
                _blocked.Add(link);
        }
    }

    // Every destination that still has flow is reachable, so a route over a closed link has a last blocked link, whose head is
    // reachable. A PAS that merges there moves the flow to a shortest path.
    private void RerouteBlockedFlow(FlowTracer tracer, OriginBatch batch)
    {
        Sweep sweep = tracer.Sweep;
        foreach (int link in _blocked.Span)
        {
            for (int lane = 0; lane < batch.Origins.Length; lane++)
            {
                if (double.IsFinite(sweep.Label(_graph.Tail[link], lane) + _cost[link]))
                    continue;
                while (batch.Units(link, lane) > 0 && double.IsFinite(sweep.Label(_graph.Head[link], lane)))
                {
                    Pas pas = tracer.TracePas(batch, lane, link);
                    batch.Move(pas, Lanes.Only(lane, batch.Bottleneck(pas.From, lane)));
                }
            }
        }
    }

    // After rerouting, any flow into a vertex that the origin cannot reach is cyclic, and serves no trip.
    private void RemoveUnreachableFlow(Sweep sweep, OriginBatch batch)
    {
        var infinity = new Lanes(double.PositiveInfinity);
        foreach (int link in _blocked.Span)
        {
            Lanes cyclic = Lanes.Equal(sweep.Labels[_graph.Head[link]], infinity) & batch[link];
            if (cyclic.PositiveBits != 0)
                batch.Remove([link], cyclic);
        }
    }
}
