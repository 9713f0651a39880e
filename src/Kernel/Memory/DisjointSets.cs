namespace ViRealtime.Memory;

/// <summary>Union–find with path halving, over each item's parent. A set's root is its least item, and its own parent.</summary>
internal static class DisjointSets
{
    public static int RootOf(Span<int> parents, int item)
    {
        while (parents[item] != item)
        {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }

        return item;
    }

    /// <returns>Whether the two items were apart.</returns>
    public static bool Join(Span<int> parents, int one, int other)
    {
        int first = RootOf(parents, one), second = RootOf(parents, other);
        parents[Math.Max(first, second)] = Math.Min(first, second);
        return first != second;
    }
}
