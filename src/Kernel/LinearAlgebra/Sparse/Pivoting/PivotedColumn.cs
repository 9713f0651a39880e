using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>One step of <see cref="PivotingLuFactor"/>: a column of L and one of U, without their diagonals.</summary>
internal struct PivotedColumn
{
    /// <summary>The entries of L, then those of U.</summary>
    public Buffer<EntryStore.Entry> Entries;
    public int LowerCount;
    public int UpperCount;

    /// <summary>How many of the first entries of L a search must follow. It reaches the others through them.</summary>
    public int SearchCount;
    public bool IsPruned;
    public double Pivot;

    public readonly Span<EntryStore.Entry> Lower => Entries.Slice(0, LowerCount);

    public readonly Span<EntryStore.Entry> Upper => Entries.Slice(LowerCount, UpperCount);

    /// <summary>
    /// Symmetric pruning (Eisenstat and Liu, 1992), for a column with an entry of U in the latest step. If it also holds that
    /// step's pivot, then that step's column has all of its entries that are not yet pivots.
    /// </summary>
    /// <returns>How many entries it looked at.</returns>
    public int Prune(int pivot, Buffer<bool> isPivoted)
    {
        if (IsPruned)
            return 0;
        foreach (ref EntryStore.Entry entry in Lower)
            IsPruned |= entry.Index == pivot;
        if (!IsPruned)
            return LowerCount;
        SearchCount = 0;
        foreach (ref EntryStore.Entry entry in Lower)
        {
            if (!isPivoted[entry.Index])
                continue;
            (entry, Entries[SearchCount]) = (Entries[SearchCount], entry);
            SearchCount++;
        }

        return 2 * LowerCount;
    }
}
