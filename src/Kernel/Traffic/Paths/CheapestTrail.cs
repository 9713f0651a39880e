using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Paths;

/// <summary>Reads a shortest path out of a sweep's labels, from its end towards the origin, as far as it is needed.</summary>
internal sealed class CheapestTrail(BufferPool pool, RoadGraph graph, Sweep sweep, Buffer<double> cost)
{
    /// <summary>Labels are sums taken in another order than along the path, so they agree only to rounding.</summary>
    public const double Rounding = 1e-12;

    public Trail Trail { get; } = new(pool, graph);

    /// <summary>Takes one step towards the lane's origin, from a front that the origin can reach and that is not the origin.</summary>
    public void Extend(int lane)
    {
        Trail trail = Trail;
        Buffer<Lanes> labels = sweep.Labels;
        Buffer<int> tails = graph.Tail;
        int front = trail.Front, best = -1;
        double least = Math.BitIncrement(Lanes.At(ref labels[front], lane) * (1 + Rounding));
        for (int link = graph.FirstEntering(front), end = graph.FirstEntering(front + 1); link < end; link++)
        {
            double label = Lanes.At(ref labels[tails[link]], lane) + cost[link];
            if (label < least && !trail.HasVisited(tails[link]))
            {
                least = label;
                best = link;
            }
        }

        // Among links that cost nothing, ties can lead into a pocket whose only way out is the way in.
        if (best < 0)
            trail.Retreat();
        else
            trail.Advance(best);
    }
}
