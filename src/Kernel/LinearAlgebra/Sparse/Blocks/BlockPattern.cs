using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse.Blocks;

/// <summary>
/// The places of the blocks below the diagonal of a <see cref="BlockLdl"/>. Nodes are eliminated in the order of their numbers.
/// Unlike a <see cref="SymbolicFactor"/>, it can be made again for other links without allocating.
/// </summary>
/// <remarks>
/// Row i of the factor is the union of the elimination tree's paths from i's earlier neighbours up to i (Liu 1990). Walking them
/// once counts each column's blocks, and walking them again lists the blocks, in ascending rows.
/// </remarks>
/// <param name="pool">Owns its memory, which grows with the factor.</param>
/// <param name="size">The number of nodes.</param>
internal sealed class BlockPattern(BufferPool pool, int size)
{
    private const int None = -1;

    // Each node's links to earlier nodes, as a chain through the list.
    private readonly PooledList<(int Earlier, int Next)> _links = new(pool);
    private readonly Buffer<int> _firstLink = pool.RentUninitialized<int>(size);
    private readonly Buffer<int> _parent = pool.RentUninitialized<int>(size);
    private readonly Buffer<int> _visitedBy = pool.RentUninitialized<int>(size);
    private readonly Buffer<int> _nextSlot = pool.RentUninitialized<int>(size);
    private readonly PooledList<int> _nodes = new(pool);
    private readonly PooledList<int> _rows = new(pool);
    private readonly PooledList<RowEntry> _rowEntries = new(pool);

    public int Size => size;

    /// <summary>The number of blocks.</summary>
    public int Count => _rows.Count;

    /// <summary>The nodes that take part, ascending.</summary>
    public Buffer<int> Nodes => _nodes.Items;

    /// <summary>Each column's first slot, and the end of the last column.</summary>
    public Buffer<int> ColumnStart { get; } = pool.Rent<int>(size + 1);

    /// <summary>Each slot's row.</summary>
    public Buffer<int> Rows => _rows.Items;

    /// <summary>Where each row starts in <see cref="RowEntries"/>, and where the last one ends.</summary>
    public Buffer<int> RowStart { get; } = pool.Rent<int>(size + 1);

    public Buffer<RowEntry> RowEntries => _rowEntries.Items;

    /// <summary>Begins a new pattern.</summary>
    public void Clear()
    {
        _links.Clear();
        _nodes.Clear();
        _firstLink.Span.Fill(None);
    }

    /// <summary>Lets a node take part. Nodes must be included in ascending order.</summary>
    public void Include(int node) => _nodes.Add(node);

    /// <summary>
    /// Makes room for a block between two different nodes. The later neighbours of a node need no links among them.
    /// </summary>
    public void Link(int one, int other)
    {
        int later = Math.Max(one, other);
        _links.Add((Math.Min(one, other), _firstLink[later]));
        _firstLink[later] = _links.Count - 1;
    }

    /// <summary>Finds the factor's blocks, once all links are known.</summary>
    /// <returns>False, before anything of the factor's size is rented, if there would be more than so many.</returns>
    public bool TryAnalyze(int mostBlocks)
    {
        _parent.Span.Fill(None);
        _nextSlot.Span.Clear();
        for (int row = 0, count = 0; row < size; row++)
        {
            count += WalkRow(row, isListing: false);
            if (count > mostBlocks)
                return false;
        }

        for (int column = 0; column < size; column++)
        {
            ColumnStart[column + 1] = ColumnStart[column] + _nextSlot[column];
            _nextSlot[column] = ColumnStart[column];
        }

        _rows.Reset(ColumnStart[size]);
        _rowEntries.Clear();
        _rowEntries.Reserve(_rows.Count);
        for (int row = 0; row < size; row++)
            RowStart[row + 1] = RowStart[row] + WalkRow(row, isListing: true);
        return true;
    }

    /// <summary>The slot of a block that the pattern has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(int row, int column)
    {
        int first = ColumnStart[column];
        return first + _rows.Slice(first, ColumnStart[column + 1] - first).IndexOf(row);
    }

    private int WalkRow(int row, bool isListing)
    {
        Buffer<int> parent = _parent, visitedBy = _visitedBy, nextSlot = _nextSlot;
        int count = 0;
        visitedBy[row] = row;
        for (int link = _firstLink[row]; link != None; link = _links[link].Next)
        {
            for (int column = _links[link].Earlier; visitedBy[column] != row; column = parent[column])
            {
                visitedBy[column] = row;
                if (parent[column] == None)
                    parent[column] = row;
                if (isListing)
                {
                    _rows[nextSlot[column]] = row;
                    _rowEntries.Add(new RowEntry(column, nextSlot[column]));
                }

                nextSlot[column]++;
                count++;
            }
        }

        return count;
    }

    /// <summary>A block, as its row lists it.</summary>
    public readonly record struct RowEntry(int Column, int Slot);
}
