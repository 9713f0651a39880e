using ViRealtime.Memory;
using ViRealtime.Simd;
using static ViRealtime.LinearAlgebra.BlockMatrix;

namespace ViRealtime.LinearAlgebra;

/// <summary>Crout's LU factorization with partial pivoting, in blocks of eight and in place.</summary>
internal sealed class LuFactor(BufferPool pool, int capacity)
{
    private readonly Buffer<int> _pivots = pool.Rent<int>(capacity + Block);

    // The first column of the next panel.
    private int _start;

    /// <summary>Holds the matrix before it is factored, and its factors after.</summary>
    public BlockMatrix Matrix { get; } = new(pool, capacity);

    /// <summary>Factors without a pause.</summary>
    /// <returns>False if a pivot is zero or not finite.</returns>
    public bool Factor()
    {
        Start();
        return Continue(pacer: null) == FactorStatus.Done;
    }

    /// <summary>Begins to factor what has been written to <see cref="Matrix"/>.</summary>
    public void Start() => _start = 0;

    /// <summary>Goes on factoring. It fails if a pivot is zero or not finite.</summary>
    public FactorStatus Continue(Pacer? pacer)
    {
        BlockMatrix m = Matrix;
        while (_start < m.PaddedSize)
        {
            // The panel is the next eight columns. Subtract what the finished factors contribute to it, and factor it.
            int start = _start;
            for (int row = start; row < m.PaddedSize && start > 0; row += Block)
                m.SubtractProduct(row, start, start, m, transposeA: false, m);
            if (!FactorPanel(start))
                return FactorStatus.Failed;

            // Do the same for the eight rows to the panel's right, which forward substitution then turns into rows of U.
            for (int column = start + Block; column < m.PaddedSize && start > 0; column += Block)
                m.SubtractProduct(start, column, start, m, transposeA: false, m);
            for (int row = start + 1; row < start + Block && start + Block < m.PaddedSize; row++)
            {
                for (int above = start; above < row; above++)
                    m.AddRow(row, -m[row, above], above, start + Block);
            }

            _start += Block;
            if (pacer?.ShouldPauseAfter(2L * Block * _start * (m.PaddedSize - start)) == true)
                return FactorStatus.Paused;
        }

        return FactorStatus.Done;
    }

    /// <summary>Replaces b by the solution of M·x = b.</summary>
    public void Solve(Span<double> b)
    {
        // Exchange rows and substitute forward with L, whose diagonal is 1. Then substitute back with U.
        for (int row = 0; row < Matrix.Size; row++)
        {
            (b[row], b[_pivots[row]]) = (b[_pivots[row]], b[row]);
            b[row] -= Vectors.Dot(b[..row], Matrix.Row(row));
        }

        Matrix.SolveUpper(b);
    }

    // Each row of the panel is one Lanes, so eliminating a column costs one multiply-add for each row.
    private bool FactorPanel(int start)
    {
        BlockMatrix m = Matrix;
        for (int k = start, size = m.Size; k < Math.Min(start + Block, size); k++)
        {
            int pivot = k;
            double largest = 0;
            for (int row = k; row < size; row++)
            {
                if (Math.Abs(m[row, k]) > largest)
                {
                    largest = Math.Abs(m[row, k]);
                    pivot = row;
                }
            }

            _pivots[k] = pivot;
            for (int column = 0; column < m.PaddedSize && pivot != k; column += Block)
                (m.BlockAt(k, column), m.BlockAt(pivot, column)) = (m.BlockAt(pivot, column), m.BlockAt(k, column));
            double inverse = 1 / m[k, k];
            if (!double.IsFinite(inverse) || inverse == 0)
                return false;

            // The pivot row's entries to the right of the pivot, negated.
            Lanes right = m.BlockAt(k, start) * -1;
            for (int lane = 0; lane <= k - start; lane++)
                Lanes.At(ref right, lane) = 0;
            for (int row = k + 1; row < size; row++)
            {
                ref Lanes entries = ref m.BlockAt(row, start);
                double multiplier = Lanes.At(ref entries, k - start) * inverse;
                entries = Lanes.MultiplyAdd(right, new Lanes(multiplier), entries);
                Lanes.At(ref entries, k - start) = multiplier;
            }
        }

        return true;
    }
}
