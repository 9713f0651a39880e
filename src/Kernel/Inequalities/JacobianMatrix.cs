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
    private readonly FiniteDifferences? _differences;

    // The values as an operator with a declared pattern writes them.
    private readonly Buffer<double> _declaredValues;

    // 0, 1, 2 and so on: the columns of a dense matrix's every row.
    private readonly int[] _allColumns;

    public JacobianMatrix(Problem problem)
    {
        _problem = problem;
        Pattern = problem.Pattern;
        _allColumns = Pattern is null ? [.. Enumerable.Range(0, problem.Size)] : [];
        if (problem.Operator is AffineOperator affine)
        {
            _constant = affine.Matrix.Compressed ?? affine.Matrix;
            return;
        }

        _values = Pattern is null ? problem.NewMatrix() : problem.Pool.Rent<double>(Pattern.Count);
        if (problem.Operator is not IInnerOperator)
            _differences = new FiniteDifferences(problem, problem.Declared?.Groups);
        if (problem.Operator is ISparseDifferentiableOperator)
            _declaredValues = problem.Pool.Rent<double>(problem.Declared!.Count);
    }

    public int Size => _problem.Size;

    public SparsePattern? Pattern { get; }

    /// <summary>Whether the values are known from the start, and never change.</summary>
    public bool IsConstant => _constant is not null;

    /// <summary>The entries, row after row.</summary>
    public ReadOnlySpan<double> Values => _constant is null ? _values : _constant.Values;

    /// <summary>Takes the Jacobian at the problem's point.</summary>
    /// <returns>False if time ran out first. The next call at the same point goes on from there.</returns>
    public bool Refresh() => RefreshAt(_problem.X, _problem.F);

    /// <summary>Takes the Jacobian at any point, where F is <paramref name="f"/>.</summary>
    /// <returns>False if time ran out first. The next call at the same point goes on from there.</returns>
    public bool RefreshAt(ReadOnlySpan<double> x, ReadOnlySpan<double> f)
    {
        if (IsConstant)
            return true;
        if (_problem.Operator is IInnerOperator inner)
            return inner.TryWriteJacobian(x, _values);

        if (!_differences!.IsPausedAt(x))
        {
            _differences.Forget();
            if (_problem.IsRoot)
                _problem.Work.Jacobians++;
            if (TryOwnDerivatives(x))
                return true;
        }

        // Differences also stand in where a derivative is infinite, as a square root's is at zero.
        return _differences.TryWrite(x, f, _values);
    }

    /// <summary>A row's stored entries, and their columns in ascending order.</summary>
    public ReadOnlySpan<double> Row(int row, out ReadOnlySpan<int> columns)
    {
        columns = Pattern is null ? _allColumns : Pattern.Row(row);
        return Values.Slice(Pattern?.RowStart[row] ?? (row * Size), columns.Length);
    }

    public double Diagonal(int row)
    {
        int at = Pattern?.IndexOf(row, row) ?? (row * (Size + 1));
        return at >= 0 ? Values[at] : 0;
    }

    /// <summary>y = J·x.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (_problem.Affine is { } affine)
            affine.Multiply(x, y);
        else if (Pattern is null)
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

    // False if the operator gives no derivatives, or one of them is not finite.
    private bool TryOwnDerivatives(ReadOnlySpan<double> x)
    {
        switch (_problem.Operator)
        {
            case ISparseDifferentiableOperator sparse:
                _declaredValues.Span.Clear();
                sparse.JacobianValues(x, _declaredValues);
                _problem.Declared!.Assemble(_declaredValues, _values);
                return Vectors.IsFinite(_values);
            case IDifferentiableOperator dense when Pattern is null:
                _values.Span.Clear();
                dense.Jacobian(x, _values);
                return Vectors.IsFinite(_values);
            default:
                return false;
        }
    }
}
