using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ViRealtime.Memory;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace ViRealtime.LinearAlgebra.Sparse.Blocks;

/// <summary>
/// L·D·Lᵀ of a sparse symmetric matrix of 2 × 2 blocks that is quasi-definite (Vanderbei 1995): positive definite in the nodes'
/// first unknowns, and negative definite in their second. Write the matrix to <see cref="Diagonal"/> and <see cref="Below"/>,
/// <see cref="Factor"/> it in place, and <see cref="Solve"/>.
/// </summary>
/// <remarks>
/// Each pivot is a whole block [g b; b −w], whose determinant −(g·w + b²) has no cancellation. So the factor is accurate even
/// where g and w both vanish, as they do at most buses of a power grid; pivots of one number would need a regularization there.
/// The elimination is left-looking. It leaves L·D below the diagonal, and D⁻¹ on it.
/// </remarks>
internal sealed class BlockLdl(BufferPool pool, BlockPattern pattern)
{
    // Where g or w has cancelled to under this fraction of what it began as, nothing but rounding is left of it.
    private const double Rounding = 1e-16;

    private readonly PooledList<Block> _below = new(pool);

    // For each row of the column being eliminated, its slot.
    private readonly Buffer<int> _slotOfRow = pool.RentUninitialized<int>(pattern.Size);

    public Buffer<Block> Diagonal { get; } = pool.RentUninitialized<Block>(pattern.Size);

    /// <summary>The blocks below the diagonal, by the pattern's slots.</summary>
    public Buffer<Block> Below => _below.Items;

    /// <summary>Makes <see cref="Below"/> zeros, as many as the pattern now has.</summary>
    public void ClearBelow() => _below.Reset(pattern.Count);

    public void Factor()
    {
        Buffer<Block> diagonal = Diagonal, below = Below;
        Buffer<int> columnStart = pattern.ColumnStart, rows = pattern.Rows, rowStart = pattern.RowStart, slotOfRow = _slotOfRow;
        Buffer<BlockPattern.RowEntry> rowEntries = pattern.RowEntries;
        foreach (int node in pattern.Nodes.Span)
        {
            for (int slot = columnStart[node], end = columnStart[node + 1]; slot < end; slot++)
                slotOfRow[rows[slot]] = slot;

            Block pivot = diagonal[node];
            for (int entry = rowStart[node], lastEntry = rowStart[node + 1]; entry < lastEntry; entry++)
            {
                // The earlier column is subtracted, times D⁻¹ and the transpose of its block in this row.
                (int column, int first) = rowEntries[entry];
                Block inRow = below[first], transposed = inRow.Transposed;
                Pair left = -(diagonal[column] * transposed.Left), right = -(diagonal[column] * transposed.Right);
                Pair left0 = left.Firsts(), left1 = left.Seconds(), right0 = right.Firsts(), right1 = right.Seconds();
                pivot = new Block(inRow.MultiplyAdd(left0, left1, pivot.Left), inRow.MultiplyAdd(right0, right1, pivot.Right));
                for (int slot = first + 1, end = columnStart[column + 1]; slot < end; slot++)
                {
                    Block source = below[slot];
                    ref Block target = ref below[slotOfRow[rows[slot]]];
                    target = new Block(
                        source.MultiplyAdd(left0, left1, target.Left), source.MultiplyAdd(right0, right1, target.Right));
                }
            }

            diagonal[node] = Invert(pivot, diagonal[node]);
        }
    }

    /// <summary>Solves in place, for a pair of numbers at each node. Nodes that take no part are left alone.</summary>
    public void Solve(Buffer<double> x)
    {
        SolveForward(x);
        SolveBackward(x);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block Invert(Block pivot, Block original)
    {
        double g = double.MaxNative(Math.Abs(pivot.Left[0]), Rounding * original.Left[0]);
        double w = double.MaxNative(Math.Abs(pivot.Right[1]), Rounding * -original.Right[1]);
        double b = pivot.Left[1], scale = 1 / ((g * w) + (b * b));
        return new Block(Vector128.Create(w, b) * scale, Vector128.Create(b, -g) * scale);
    }

    private void SolveForward(Buffer<double> x)
    {
        Buffer<Block> diagonal = Diagonal, below = Below;
        Buffer<int> columnStart = pattern.ColumnStart, rows = pattern.Rows;
        foreach (int node in pattern.Nodes.Span)
        {
            Pair scaled = diagonal[node] * x.PairAt(node);
            x.PairAt(node) = scaled;
            Pair firsts = (-scaled).Firsts(), seconds = (-scaled).Seconds();
            for (int slot = columnStart[node], end = columnStart[node + 1]; slot < end; slot++)
            {
                ref Pair target = ref x.PairAt(rows[slot]);
                target = below[slot].MultiplyAdd(firsts, seconds, target);
            }
        }
    }

    private void SolveBackward(Buffer<double> x)
    {
        Buffer<Block> diagonal = Diagonal, below = Below;
        Buffer<int> columnStart = pattern.ColumnStart, rows = pattern.Rows, nodes = pattern.Nodes;
        for (int k = nodes.Length - 1; k >= 0; k--)
        {
            int node = nodes[k];
            Pair left = default, right = default;
            for (int slot = columnStart[node + 1] - 1, first = columnStart[node]; slot >= first; slot--)
            {
                Pair known = x.PairAt(rows[slot]);
                left = Vector128.MultiplyAddEstimate(below[slot].Left, known, left);
                right = Vector128.MultiplyAddEstimate(below[slot].Right, known, right);
            }

            Block products = new Block(left, right).Transposed;
            x.PairAt(node) -= diagonal[node] * (products.Left + products.Right);
        }
    }
}
