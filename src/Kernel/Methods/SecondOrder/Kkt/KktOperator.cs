using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>The operator of a <see cref="KktSystem"/> whose F is not affine.</summary>
internal sealed class KktOperator : IInnerOperator
{
    private readonly Problem _outer;
    private readonly LinearRow[] _rows;
    private readonly Buffer<double> _value;

    // Both are null if F has no pattern and is too large for a dense Jacobian. No method then asks for one.
    private readonly JacobianMatrix? _block;
    private readonly KktMatrix? _matrix;

    public KktOperator(Problem outer, LinearConstraints constraints)
    {
        _outer = outer;
        _rows = [.. constraints.Rows];
        _value = outer.NewVector();
        if (outer.Pattern is null && outer.Size > Dense.LargestSize)
            return;
        _block = new JacobianMatrix(outer);
        _matrix = new KktMatrix(outer.Pattern, constraints);
    }

    public int Dimension => _outer.Size + _rows.Length;

    public SparsePattern? Pattern => _matrix?.Pattern;

    public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
    {
        int unknowns = _outer.Size;
        _outer.Evaluate(x[..unknowns], f[..unknowns]);
        for (int k = 0; k < _rows.Length; k++)
        {
            _rows[k].AddTo(f, x[unknowns + k]);
            f[unknowns + k] = _rows[k].Limit - _rows[k].Dot(x);
        }
    }

    public bool TryWriteJacobian(ReadOnlySpan<double> x, Span<double> values)
    {
        ReadOnlySpan<double> point = x[.._outer.Size];
        _outer.Evaluate(point, _value);
        if (!_block!.RefreshAt(point, _value))
            return false;
        _matrix!.Values.CopyTo(values);
        for (int row = 0; row < point.Length; row++)
            _block.Row(row, out _).CopyTo(values[_matrix.StartOf(row)..]);
        return true;
    }
}
