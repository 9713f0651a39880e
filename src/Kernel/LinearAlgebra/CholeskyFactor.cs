using ViRealtime.Memory;
using static ViRealtime.LinearAlgebra.BlockMatrix;

namespace ViRealtime.LinearAlgebra;

/// <summary>Cholesky's factorization M = UᵀU, in blocks of eight and in place. Only the upper triangle is read.</summary>
internal sealed class CholeskyFactor(BufferPool pool, int capacity)
{
    // The block of rows in hand, and the first of its columns that the finished rows have yet to be subtracted from.
    private int _start;
    private int _column;
    private double _leastPivot;
    private double _largestPivot;

    /// <summary>Holds the matrix before it is factored, and U after.</summary>
    public BlockMatrix Matrix { get; } = new(pool, capacity);

    /// <summary>A lower bound on the condition number: the squared ratio of U's largest and least diagonal entries.</summary>
    public double Condition => _largestPivot / _leastPivot;

    public void Start()
    {
        _start = 0;
        _column = int.MaxValue;
        _leastPivot = double.PositiveInfinity;
        _largestPivot = 0;
    }

    /// <summary>Goes on until it is done, the pacer pauses it, or the matrix proves not to be positive definite.</summary>
    public FactorStatus Continue(Pacer pacer)
    {
        BlockMatrix m = Matrix;
        while (_start < m.Size)
        {
            // Subtract what the finished rows of U contribute to this block of rows, and then finish its rows one by one.
            while (_column < m.PaddedSize)
            {
                m.SubtractProduct(_start, _column, _start, m, transposeA: true, m);
                _column += Block;
                if (pacer.ShouldPauseAfter(Block * Block * _start))
                    return FactorStatus.Paused;
            }

            if (!TryFinishRows(_start))
                return FactorStatus.Failed;
            _start += Block;
            _column = _start;
        }

        return FactorStatus.Done;
    }

    /// <summary>Replaces b by the solution of M·x = b.</summary>
    public void Solve(Span<double> b)
    {
        // Forward substitution with Uᵀ, and then back substitution with U.
        for (int row = 0; row < Matrix.Size; row++)
        {
            Span<double> rest = b[(row + 1)..Matrix.Size];
            b[row] /= Matrix[row, row];
            Vectors.AddScaled(rest, -b[row], Matrix.Row(row)[(row + 1)..], rest);
        }

        Matrix.SolveUpper(b);
    }

    private bool TryFinishRows(int start)
    {
        BlockMatrix m = Matrix;
        for (int row = start; row < Math.Min(start + Block, m.Size); row++)
        {
            for (int above = start; above < row; above++)
                m.AddRow(row, -m[above, row], above, start);
            double pivot = m[row, row];
            if (pivot is not (> 0 and < double.PositiveInfinity))
                return false;
            _leastPivot = double.MinNative(_leastPivot, pivot);
            _largestPivot = double.MaxNative(_largestPivot, pivot);
            Vectors.Scale(m.Row(row)[start..], 1 / Math.Sqrt(pivot), m.Row(row)[start..]);
        }

        return true;
    }
}
