using System.Numerics;
using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// Removes flow that circles over links that cost nothing. Shifts can leave such circles behind, and although the gap cannot
/// see them, a user would see trips that nobody makes.
/// </summary>
internal sealed class FreeCycles(BufferPool pool, RoadGraph graph, LinkCosts costs)
{
    private readonly Trail _trail = new(pool, graph);

    /// <summary>Returns whether there were any.</summary>
    public bool Cancel(ReadOnlySpan<Batch> batches)
    {
        bool found = false;
        for (int link = 0, end = graph.FirstEntering(graph.CoreCount); link < end; link++)
        {
            if (!costs.IsFree(link) || !graph.IsInCore(link))
                continue;

            // A cycle has at least one link that climbs in rank and follows another free link.
            int tail = graph.Tail[link];
            for (int before = graph.FirstEntering(tail); before < graph.FirstEntering(tail + 1) && tail < graph.Head[link]; before++)
            {
                if (costs.IsFree(before) && graph.IsInCore(before))
                    found |= CancelOver(batches, before, link);
            }
        }

        return found;
    }

    private bool CancelOver(ReadOnlySpan<Batch> batches, int before, int link)
    {
        bool found = false;
        foreach (Batch batch in batches)
        {
            for (uint lanes = batch.Through([link, before]).PositiveBits; lanes != 0; lanes &= lanes - 1)
            {
                int lane = BitOperations.TrailingZeroCount(lanes);
                while (batch.Units(link, lane) > 0 && FindCycle(batch, lane, link))
                {
                    Lanes through = batch.Through(_trail.Links);
                    batch.Remove(_trail.Links, Lanes.Only(lane, Lanes.At(ref through, lane)));
                    found = true;
                }
            }
        }

        return found;
    }

    // A depth-first search back from the link to its own head, over free links in use.
    private bool FindCycle(Batch batch, int lane, int first)
    {
        int goal = graph.Head[first];
        _trail.Start(goal);
        _trail.Advance(first);
        while (_trail.Front != goal)
        {
            int link = graph.FirstEntering(_trail.Front), end = graph.FirstEntering(_trail.Front + 1);
            while (link < end && !(IsOpen(link) && costs.IsFree(link) && batch.Units(link, lane) > 0))
                link++;
            if (link < end)
                _trail.Advance(link);
            else
                _trail.Retreat();
        }

        return _trail.Length > 0;

        bool IsOpen(int link) => graph.Tail[link] == goal || !_trail.HasVisited(graph.Tail[link]);
    }
}
