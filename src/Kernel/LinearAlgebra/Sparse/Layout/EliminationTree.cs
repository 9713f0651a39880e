using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// The elimination tree of a graph in a given order, numbered in postorder, with the number of entries in each column of the
/// factor. It takes time in proportion to the graph, however large the factor.
/// </summary>
internal readonly struct EliminationTree
{
    public EliminationTree(BufferPool pool, SparsePattern graph, Buffer<int> order)
    {
        int size = graph.Size;
        Vertex = pool.RentUninitialized<int>(size);
        Parent = pool.RentUninitialized<int>(size);
        Below = pool.Rent<int>(size + 1);
        Buffer<int> column = pool.RentUninitialized<int>(size), firstDescendant = pool.RentUninitialized<int>(size);
        for (int i = 0; i < size; i++)
            column[order[i]] = i;
        Buffer<int> parent = FindParents(pool, graph, order, column);
        Buffer<int> place = Postorder(pool, parent, firstDescendant);
        for (int i = 0; i < size; i++)
        {
            Vertex[place[i]] = order[i];
            Parent[place[i]] = place[parent[i]];
            column[order[i]] = place[i];
        }

        pool.Return(ref parent);
        pool.Return(ref place);
        CountColumns(pool, graph, column, firstDescendant);
        pool.Return(ref column);
        pool.Return(ref firstDescendant);
        foreach (long below in Below.Slice(0, size))
        {
            Entries += below;
            Operations += below * (below + 1) / 2;
        }
    }

    public int Size => Vertex.Length;

    /// <summary>The vertex of each column.</summary>
    public Buffer<int> Vertex { get; }

    /// <summary>The parent of each column; <see cref="Size"/> for a root.</summary>
    public Buffer<int> Parent { get; }

    /// <summary>The entries of each column below the diagonal.</summary>
    public Buffer<int> Below { get; }

    public long Entries { get; }

    public double Operations { get; }

    // Liu (1986), with path compression.
    private static Buffer<int> FindParents(BufferPool pool, SparsePattern graph, Buffer<int> order, Buffer<int> column)
    {
        int size = graph.Size;
        Buffer<int> parent = pool.RentUninitialized<int>(size), ancestor = pool.RentUninitialized<int>(size);
        for (int row = 0; row < size; row++)
        {
            parent[row] = ancestor[row] = size;
            foreach (int neighbor in graph.Row(order[row]))
            {
                for (int at = column[neighbor]; at < row;)
                {
                    int above = ancestor[at];
                    ancestor[at] = row;
                    if (above == size)
                        parent[at] = row;
                    at = above;
                }
            }
        }

        pool.Return(ref ancestor);
        return parent;
    }

    // Each subtree gets a range of its size, cut from the end of what is left of its parent's.
    private static Buffer<int> Postorder(BufferPool pool, Buffer<int> parent, Buffer<int> firstDescendant)
    {
        int size = parent.Length;
        Buffer<int> place = pool.Rent<int>(size + 1), end = pool.RentUninitialized<int>(size + 1);
        for (int i = 0; i < size; i++)
            place[parent[i]] += place[i] + 1;
        end[size] = size;
        for (int i = size - 1; i >= 0; i--)
        {
            int descendants = place[i];
            place[i] = end[i] = end[parent[i]] - 1;
            end[parent[i]] -= descendants + 1;
            firstDescendant[place[i]] = place[i] - descendants;
        }

        pool.Return(ref end);
        return place;
    }

    // Gilbert, Ng and Peyton (1994). A row's entries form a subtree. With +1 at each of its leaves, and −1 at its root and where
    // the paths from successive leaves meet, the sum over a column's descendants is 1 if it holds that row and 0 if not.
    private void CountColumns(BufferPool pool, SparsePattern graph, Buffer<int> column, Buffer<int> firstDescendant)
    {
        int size = Size;
        Buffer<int> lastLeaf = pool.RentUninitialized<int>(size), ancestor = pool.RentUninitialized<int>(size), below = Below;
        lastLeaf.Span.Fill(-1);
        for (int j = 0; j < size; j++)
        {
            foreach (int neighbor in graph.Row(Vertex[j]))
            {
                int row = column[neighbor], leaf = lastLeaf[row];
                if (row <= j || leaf >= firstDescendant[j])
                    continue;
                lastLeaf[row] = j;
                below[j]++;
                int meeting = leaf < 0 ? row : leaf;
                while (meeting < j)
                    meeting = ancestor[meeting];
                below[meeting]--;
                while (leaf >= 0 && leaf < j)
                {
                    int above = ancestor[leaf];
                    ancestor[leaf] = meeting;
                    leaf = above;
                }
            }

            ancestor[j] = Parent[j];
            below[Parent[j]] += below[j];
        }

        pool.Return(ref lastLeaf);
        pool.Return(ref ancestor);
    }
}
