namespace ViRealtime.Memory;

/// <summary>A stable counting sort, for building adjacency lists.</summary>
internal static class Grouping
{
    /// <summary>
    /// Groups the positions of <paramref name="keys"/> by key: group g is <c>Members[First[g]..First[g + 1]]</c>, ascending.
    /// </summary>
    public static (Buffer<int> First, Buffer<int> Members) GroupBy(this BufferPool pool, ReadOnlySpan<int> keys, int groups)
    {
        Buffer<int> first = pool.Rent<int>(groups + 1), members = pool.Rent<int>(keys.Length);
        Sort(keys, first, members);
        return (first, members);
    }

    /// <summary>The same in arrays, for tables that no pool owns.</summary>
    public static (int[] First, int[] Members) GroupBy(ReadOnlySpan<int> keys, int groups)
    {
        int[] first = new int[groups + 1], members = new int[keys.Length];
        Sort(keys, first, members);
        return (first, members);
    }

    private static void Sort(ReadOnlySpan<int> keys, Span<int> first, Span<int> members)
    {
        foreach (int key in keys)
            first[key]++;
        for (int group = 1; group < first.Length; group++)
            first[group] += first[group - 1];
        for (int i = keys.Length - 1; i >= 0; i--)
            members[--first[keys[i]]] = i;
    }
}
