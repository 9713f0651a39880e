namespace ViRealtime.Hosting.Fleet;

/// <summary>Shares models evenly among nodes. Nodes that see the same leases come to the same plan, so none has to lead.</summary>
internal static class Placement
{
    /// <summary>The models that one node should claim, and those that it should release for others to claim.</summary>
    /// <param name="node">The node.</param>
    /// <param name="nodes">All that can run the models, that one included.</param>
    /// <param name="owners">Each model's owner, or null. An owner that is not among the nodes keeps its model.</param>
    public static (int[] Claims, int[] Releases) Plan(string node, IEnumerable<string> nodes, IReadOnlyList<string?> owners)
    {
        string[] order = [.. nodes.Order(StringComparer.Ordinal)];
        ILookup<string?, int> owned = Enumerable.Range(0, owners.Count).ToLookup(model => owners[model]);
        int total = owned[null].Count() + order.Sum(each => owned[each].Count());

        // What is left over from equal shares stays with those that have most, so that the fewest models move.
        int free = 0;
        foreach ((int rank, string each) in order.OrderByDescending(each => owned[each].Count()).Index())
        {
            int lack = (total / order.Length) + (rank < total % order.Length ? 1 : 0) - owned[each].Count();
            if (each == node)
                return ([.. owned[null].Skip(free).Take(lack)], [.. owned[node].TakeLast(-lack)]);
            free += Math.Max(lack, 0);
        }

        return ([], []);
    }
}
