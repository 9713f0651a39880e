using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Splits the columns of L into scalar ones, which are short and have only short descendants, and panels. The scalar columns
/// come first. Any order that keeps children before parents gives the same fill.
/// </summary>
internal readonly struct ColumnPartition
{
    // A scalar column lists a slot for each of its multiply-adds. Up to this length that beats the set-up of a panel.
    private const int LongestScalar = 20;

    // Where those lists would pass a quarter of a gibibyte, only the shortest columns are scalar.
    private const int MostTargets = 1 << 26;
    private const int LongestScalarOfLargeFactor = 3;

    // One more panel costs about as much time as so many stored zeros for each of its rows, and so many besides.
    private const int ZerosPerRow = 5;
    private const int ZerosPerPanel = 128;

    public ColumnPartition(BufferPool pool, EliminationTree tree)
    {
        int size = tree.Size, longest = CountTargets(tree) > MostTargets ? LongestScalarOfLargeFactor : LongestScalar;

        // A column's level is its height in the tree, or past any height if it is not scalar.
        Buffer<int> level = pool.Rent<int>(size + 1), parent = tree.Parent, below = tree.Below;
        int scalars = 0;
        for (int j = 0; j < size; j++)
        {
            if (below[j] > longest)
                level[j] = size;
            level[parent[j]] = Math.Max(level[parent[j]], level[j] + 1);
            scalars += level[j] < size ? 1 : 0;
        }

        Scalars = scalars;
        Columns = pool.RentUninitialized<int>(size);
        Buffer<int> unsorted = pool.RentUninitialized<int>(size);
        for (int j = 0, scalar = 0, other = scalars; j < size; j++)
            Columns[level[j] < size ? scalar++ : other++] = j;

        // Columns of one level don't wait for each other, and in a run of one length the processor foresees each loop's end.
        SortBy(pool, below, longest + 1, Columns.Slice(0, scalars), unsorted);
        SortBy(pool, level, scalars, unsorted.Slice(0, scalars), Columns);
        pool.Return(ref level);
        pool.Return(ref unsorted);

        PanelEnds = pool.RentUninitialized<int>(size - scalars);
        for (int first = scalars; first < size; Panels++)
        {
            first += PanelWidth(tree, Columns.Slice(first, size - first));
            PanelEnds[Panels] = first;
        }
    }

    /// <summary>The tree's columns in their final order.</summary>
    public Buffer<int> Columns { get; }

    public int Scalars { get; }

    public int Panels { get; }

    /// <summary>The column after the last of each panel.</summary>
    public Buffer<int> PanelEnds { get; }

    private static long CountTargets(EliminationTree tree)
    {
        long targets = 0;
        foreach (int below in tree.Below.Slice(0, tree.Size))
            targets += below <= LongestScalar ? (below * (below + 1)) >> 1 : 0;
        return targets;
    }

    // Relaxed supernodes, as in Ashcraft and Grimes (1989): a panel takes in its parent as long as it stores few zeros.
    private static int PanelWidth(EliminationTree tree, ReadOnlySpan<int> columns)
    {
        int width = 1;
        for (int zeros = 0; width < Math.Min(columns.Length, Panel.MostWidth); width++)
        {
            int last = columns[width - 1], next = columns[width];
            int newRows = tree.Below[next] + 1 - tree.Below[last];
            zeros += width * newRows;
            if (tree.Parent[last] != next || (newRows > 0 && zeros > (ZerosPerRow * tree.Below[next]) + ZerosPerPanel))
                break;
        }

        return width;
    }

    private static void SortBy(BufferPool pool, Buffer<int> key, int keys, ReadOnlySpan<int> columns, Buffer<int> sorted)
    {
        Buffer<int> next = pool.Rent<int>(keys + 1);
        foreach (int column in columns)
            next[key[column] + 1]++;
        for (int i = 0; i < keys; i++)
            next[i + 1] += next[i];
        foreach (int column in columns)
            sorted[next[key[column]]++] = column;
        pool.Return(ref next);
    }
}
