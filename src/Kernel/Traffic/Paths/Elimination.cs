using System.Runtime.InteropServices;

namespace ViRealtime.Traffic.Paths;

/// <summary>
/// Orders the nodes that routes may cross by minimum degree, and finds the shortcuts that removing them in that order needs.
/// Ranks follow the elimination tree's post-order, which keeps neighbouring nodes close in memory. Runs once, at create.
/// </summary>
internal sealed class Elimination
{
    private Elimination(int[] rank, int[] firstArc, int[] arcHead)
    {
        Rank = rank;
        FirstArc = firstArc;
        ArcHead = arcHead;
    }

    /// <summary>The rank of each node, counted from the first through node.</summary>
    public int[] Rank { get; }

    /// <summary>Where each rank's arcs to higher ranks start in <see cref="ArcHead"/>.</summary>
    public int[] FirstArc { get; }

    /// <summary>The higher end of each arc, ascending for each rank. The first is the rank's parent in the tree.</summary>
    public int[] ArcHead { get; }

    public static Elimination Of(TrafficProblem problem)
    {
        List<int>[] neighbours = Neighbours(problem);
        int[] order = Eliminate(neighbours);
        int[] rank = PostOrder(order, neighbours);

        var firstArc = new int[rank.Length + 1];
        for (int node = 0; node < rank.Length; node++)
            firstArc[rank[node] + 1] = neighbours[node].Count;
        for (int i = 0; i < rank.Length; i++)
            firstArc[i + 1] += firstArc[i];

        var arcHead = new int[firstArc[^1]];
        for (int node = 0; node < rank.Length; node++)
        {
            Span<int> heads = arcHead.AsSpan(firstArc[rank[node]], neighbours[node].Count);
            for (int i = 0; i < heads.Length; i++)
                heads[i] = rank[neighbours[node][i]];
            heads.Sort();
        }

        return new Elimination(rank, firstArc, arcHead);
    }

    private static List<int>[] Neighbours(TrafficProblem problem)
    {
        var neighbours = new List<int>[problem.NodeCount - problem.FirstThroughNode];
        for (int node = 0; node < neighbours.Length; node++)
            neighbours[node] = [];
        foreach (Link link in problem.Links.Span)
        {
            int from = link.From - problem.FirstThroughNode, to = link.To - problem.FirstThroughNode;
            if (from < 0 || to < 0 || from == to || neighbours[from].Contains(to))
                continue;
            neighbours[from].Add(to);
            neighbours[to].Add(from);
        }

        return neighbours;
    }

    // Leaves each node with the neighbours that it had when it was removed.
    private static int[] Eliminate(List<int>[] neighbours)
    {
        var queue = new PriorityQueue<int, long>(neighbours.Length);
        var order = new List<int>(neighbours.Length);
        var removed = new bool[neighbours.Length];
        var seenBy = new int[neighbours.Length];
        Array.Fill(seenBy, -1);
        long arcs = 0;

        long Priority(int node) => ((long)neighbours[node].Count << 32) | (uint)node;

        for (int node = 0; node < neighbours.Length; node++)
            queue.Enqueue(node, Priority(node));
        while (queue.TryDequeue(out int node, out long priority))
        {
            if (removed[node] || priority != Priority(node))
                continue;
            removed[node] = true;
            order.Add(node);

            ReadOnlySpan<int> clique = CollectionsMarshal.AsSpan(neighbours[node]);
            arcs += clique.Length;
            if (clique.Length > TrafficLimits.Separator || arcs > TrafficLimits.Shortcuts)
                throw new ArgumentException("the network is too densely connected to be a road network");

            foreach (int member in clique)
            {
                List<int> others = neighbours[member];
                others.Remove(node);
                foreach (int other in CollectionsMarshal.AsSpan(others))
                    seenBy[other] = member;
                foreach (int other in clique)
                {
                    if (other != member && seenBy[other] != member)
                        others.Add(other);
                }

                queue.Enqueue(member, Priority(member));
            }
        }

        return [.. order];
    }

    private static int[] PostOrder(int[] order, List<int>[] above)
    {
        int count = order.Length;
        int[] position = new int[count], parent = new int[count], size = new int[count];
        for (int i = 0; i < count; i++)
            position[order[i]] = i;
        foreach (int node in order)
        {
            parent[node] = -1;
            foreach (int other in above[node])
            {
                if (parent[node] < 0 || position[other] < position[parent[node]])
                    parent[node] = other;
            }

            size[node]++;
            if (parent[node] >= 0)
                size[parent[node]] += size[node];
        }

        // From the roots down, each node takes the top of the range that its parent has left, and keeps the rest for its subtree.
        int[] rank = new int[count], nextFree = new int[count];
        int nextRoot = count - 1;
        for (int i = count - 1; i >= 0; i--)
        {
            int node = order[i];
            ref int top = ref parent[node] < 0 ? ref nextRoot : ref nextFree[parent[node]];
            rank[node] = top;
            top -= size[node];
            nextFree[node] = rank[node] - 1;
        }

        return rank;
    }
}
