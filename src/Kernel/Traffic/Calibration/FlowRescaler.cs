using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Threading;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// Makes the flows carry the corrected trips, and keeps the shares in which each origin's flow enters each vertex: the approach
/// proportions of Bar-Gera 2002, "Origin-based algorithm for the traffic assignment problem".
/// </summary>
/// <remarks>
/// A correction changes every pair a little. <see cref="NetworkLoader"/> would trace a route for each, and put all new trips on
/// shortest paths. This takes one pass for each origin, and leaves the flows nearer to equilibrium.
/// </remarks>
internal sealed class FlowRescaler(BufferPool pool, RoadGraph graph, WorkerTeam team, ApproachSorter[] sorters) : IOrderedJob
{
    // For each worker: a batch's new units on each link, which rest at zero. And for each vertex, one origin's new
    // units that have yet to be passed back, and its old units on the links that have taken their part.
    private readonly PooledList<Lanes>[] _units = [.. sorters.Select(_ => new PooledList<Lanes>(pool))];
    private readonly PooledList<Remainder>[] _remainders = [.. sorters.Select(_ => new PooledList<Remainder>(pool))];
    private OriginBatch[] _batches = [];

    /// <summary>Rescales a class's flows, which must be feasible for its trips as they were before the correction.</summary>
    public void Run(OriginBasedFlows flows)
    {
        for (int worker = 0; worker < sorters.Length; worker++)
        {
            sorters[worker].Reserve();
            if (_remainders[worker].Count > 0)
                continue;
            _units[worker].Reset(graph.LinkCount);
            _remainders[worker].Reset(graph.VertexCount);
        }

        _batches = flows.Batches;
        team.Run(this, _batches.Length);
    }

    void IOrderedJob.Prepare(int worker, int item)
    {
        OriginBatch batch = _batches[item];
        for (int lane = 0; lane < batch.Origins.Length; lane++)
        {
            // An origin that needs another unit is left with no flow, and one with a cycle with its old flow, for the loader.
            bool hasNewUnit = batch.Origins[lane].Rescale();
            ReadOnlySpan<Approach> approaches = sorters[worker].Sort(batch, lane);
            batch.NeedsLoading |= hasNewUnit || sorters[worker].HasCycle;
            if (hasNewUnit)
                continue;
            if (sorters[worker].HasCycle)
                Keep(batch, lane, _units[worker].Span);
            else
                Rescale(batch.Origins[lane], lane, approaches, worker);
        }
    }

    void IOrderedJob.Commit(int worker, int item) => _batches[item].ReplaceWith(_units[worker].Span);

    private static void Keep(OriginBatch batch, int lane, Span<Lanes> units)
    {
        foreach (int link in batch.Links)
            Lanes.At(ref units[link], lane) = batch.Units(link, lane);
    }

    private void Rescale(OriginDemand origin, int lane, ReadOnlySpan<Approach> approaches, int worker)
    {
        Span<Remainder> remainders = _remainders[worker].Span;
        Span<Lanes> units = _units[worker].Span;
        remainders.Clear();
        foreach (ref Destination destination in origin.Destinations.Span)
        {
            if (destination.LoadedUnits == 0)
                continue;
            destination.LoadedUnits = origin.UnitsOf(destination.Trips);
            remainders[destination.Vertex].NewUnits += destination.LoadedUnits;
        }

        // Each link takes its share of what is left at its head. So the last takes it all, and flow is conserved exactly.
        for (int i = approaches.Length - 1; i >= 0; i--)
        {
            ref readonly Approach approach = ref approaches[i];
            ref Remainder head = ref remainders[approach.Head];
            double share = approach.Units / (sorters[worker].Inflow(approach.Head) - head.OldUnitsDone);
            double taken = Math.Floor(head.NewUnits * share);
            Lanes.At(ref units[approach.Link], lane) = taken;
            head.NewUnits -= taken;
            head.OldUnitsDone += approach.Units;
            remainders[approach.Tail].NewUnits += taken;
        }
    }

    private struct Remainder
    {
        public double NewUnits;
        public double OldUnitsDone;
    }
}
