using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using ViRealtime.Operators;

namespace ViRealtime;

/// <summary>
/// A problem's Jacobian at one point: sparse if the problem has a pattern, and otherwise dense. An affine operator's is its own
/// matrix, which is not copied.
/// </summary>
internal sealed class JacobianMatrix
{
    private readonly Problem _problem;
    private readonly RowMatrix? _constant;
    private readonly Buffer<double> _values;

    // 0, 1, 2 and so on: the columns of a dense matrix's every row.
    private readonly int[] _allColumns;

    public JacobianMatrix(Problem problem)
    {
        _problem = problem;
        Pattern = problem.Pattern;
        _allColumns = Pattern is null ? [.. Enumerable.Range(0, problem.Size)] : [];
        if (problem.Operator is AffineOperator affine)
            _constant = affine.Matrix.Compressed ?? affine.Matrix;
        else
            _values = problem.NewMatrix();
    }

    public int Size => _problem.Size;

    public SparsePattern? Pattern { get; }

    /// <summary>Whether the values are known from the start, and never change.</summary>
    public bool IsConstant => _constant is not null;

    /// <summary>The entries, row after row.</summary>
    public ReadOnlySpan<double> Values => _constant is null ? _values : _constant.Values;

    /// <summary>Takes the Jacobian at the problem's point.</summary>
    /// <returns>False if time ran out first. The next call at the same point goes on from there.</returns>
    public bool Refresh()
    {
        if (!IsConstant)
            _problem.Jacobian(_problem.X, _problem.F, _values);
        return true;
    }

    /// <summary>A row's stored entries, and their columns in ascending order.</summary>
    public ReadOnlySpan<double> Row(int row, out ReadOnlySpan<int> columns)
    {
        columns = Pattern is null ? _allColumns : Pattern.Row(row);
        return Values.Slice(Pattern?.RowStart[row] ?? (row * Size), columns.Length);
    }

    /// <summary>y = J·x.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (Pattern is null)
            Dense.Multiply(Values, x, y);
        else
            Pattern.Multiply(Values, x, y);
    }

    /// <summary>y = Jᵀ·x.</summary>
    public void MultiplyTransposed(ReadOnlySpan<double> x, Span<double> y)
    {
        if (Pattern is null)
            Dense.MultiplyTransposed(Values, x, y);
        else
            Pattern.MultiplyTransposed(Values, x, y);
    }
}
