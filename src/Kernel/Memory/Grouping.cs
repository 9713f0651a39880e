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
        foreach (int key in keys)
            first[key]++;
        for (int group = 0; group < groups; group++)
            first[group + 1] += first[group];
        for (int i = keys.Length - 1; i >= 0; i--)
            members[--first[keys[i]]] = i;
        return (first, members);
    }
}
