using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>The undirected graph of A + Aᵀ, without loops. Each vertex's neighbors are ascending.</summary>
internal readonly struct Graph(Buffer<int> first, Buffer<int> neighbors)
{
    public int Size => first.Length - 1;

    /// <summary>Twice the number of edges.</summary>
    public int Arcs => first[Size];

    public static Graph Of(BufferPool pool, SparsePattern pattern)
    {
        int size = pattern.Size;
        Buffer<int> columnStart = pool.Rent<int>(size + 2), rows = pool.RentUninitialized<int>(pattern.Count);
        foreach (int column in pattern.Columns)
            columnStart[column + 2]++;
        for (int column = 0; column < size; column++)
            columnStart[column + 2] += columnStart[column + 1];
        for (int row = 0; row < size; row++)
        {
            foreach (int column in pattern.Row(row))
                rows[columnStart[column + 1]++] = row;
        }

        Buffer<int> first = pool.RentUninitialized<int>(size + 1), neighbors = pool.RentUninitialized<int>(2 * pattern.Count);
        int count = 0;
        for (int vertex = 0; vertex < size; vertex++)
        {
            first[vertex] = count;
            ReadOnlySpan<int> row = pattern.Row(vertex);
            int inRow = 0, inColumn = columnStart[vertex], columnEnd = columnStart[vertex + 1];
            while (inRow < row.Length || inColumn < columnEnd)
            {
                int fromRow = inRow < row.Length ? row[inRow] : size, fromColumn = inColumn < columnEnd ? rows[inColumn] : size;
                int neighbor = Math.Min(fromRow, fromColumn);
                neighbors[count] = neighbor;
                count += neighbor != vertex ? 1 : 0;
                inRow += fromRow == neighbor ? 1 : 0;
                inColumn += fromColumn == neighbor ? 1 : 0;
            }
        }

        first[size] = count;
        pool.Return(ref columnStart);
        pool.Return(ref rows);
        return new Graph(first, neighbors);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Neighbors(int vertex) => neighbors.Slice(first[vertex], first[vertex + 1] - first[vertex]);
}
