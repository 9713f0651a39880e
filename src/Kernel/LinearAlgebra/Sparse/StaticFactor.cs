using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>Left-looking L·D·U with diagonal pivots in the symbolic order. L and Uᵀ have one layout, or are the same.</summary>
internal abstract class StaticFactor : SparseFactor
{
    private readonly SymbolicFactor _symbolic;
    private readonly bool _isSymmetric;
    private readonly Buffer<double> _values, _lower, _upper, _signs, _shift, _least, _pivots, _x, _y;
    private readonly Buffer<bool> _isKept;
    private readonly Buffer<int> _slots, _head, _link, _cursor;
    private int _column;

    protected StaticFactor(BufferPool pool, SymbolicFactor symbolic, ReadOnlySpan<sbyte> signs, bool isSymmetric)
    {
        int size = symbolic.Pattern.Size;
        _symbolic = symbolic;
        _isSymmetric = isSymmetric;
        _values = pool.Rent<double>(symbolic.Pattern.Count);
        _slots = pool.Rent<int>(symbolic.Pattern.Count);
        _lower = pool.RentUninitialized<double>(symbolic.Rows.Length);
        _upper = isSymmetric ? _lower : pool.RentUninitialized<double>(symbolic.Rows.Length);
        _signs = pool.Rent<double>(size);
        _shift = pool.Rent<double>(size);
        _least = pool.Rent<double>(size);
        _pivots = pool.Rent<double>(size);
        _x = pool.Rent<double>(size);
        _y = pool.Rent<double>(size);
        _isKept = pool.Rent<bool>(size);
        _head = pool.Rent<int>(size);
        _link = pool.Rent<int>(size);
        _cursor = pool.Rent<int>(size);
        for (int row = 0, entry = 0; row < size; row++)
        {
            _signs[symbolic.Place[row]] = signs.IsEmpty ? 1 : signs[row];
            foreach (int column in symbolic.Pattern.Row(row))
            {
                int i = symbolic.Place[row], j = symbolic.Place[column];
                int start = symbolic.ColumnStart[Math.Min(i, j)], end = symbolic.ColumnStart[Math.Min(i, j) + 1];
                _slots[entry++] = start + symbolic.Rows.AsSpan(start, end - start).BinarySearch(Math.Max(i, j));
            }
        }
    }

    public override void Load(ReadOnlySpan<double> values) => values.CopyTo(_values);

    public override FactorStatus Continue(Pacer pacer)
    {
        while (_column < _x.Length && !Pivots.HasFailed)
        {
            long operations = Eliminate(_column++);
            if (pacer.ShouldPauseAfter(operations))
                return FactorStatus.Paused;
        }

        return Pivots.HasFailed ? FactorStatus.Failed : FactorStatus.Done;
    }

    public override void Solve(Span<double> b)
    {
        int[] start = _symbolic.ColumnStart, rows = _symbolic.Rows, order = _symbolic.Order;
        Buffer<double> x = _x;
        for (int j = 0; j < x.Length; j++)
            x[j] = _isKept[j] ? _signs[j] * b[order[j]] : 0;
        for (int j = 0; j < x.Length; j++)
        {
            for (int at = start[j] + 1; at < start[j + 1]; at++)
                x[rows[at]] -= _lower[at] * x[j];
        }

        for (int j = x.Length - 1; j >= 0; j--)
        {
            double sum = x[j] / _pivots[j];
            for (int at = start[j] + 1; at < start[j + 1]; at++)
                sum -= _upper[at] * x[rows[at]];
            b[order[j]] = x[j] = _isKept[j] ? sum : 0;
        }
    }

    protected override void Restart(ReadOnlySpan<double> shift, ReadOnlySpan<bool> isKept, ReadOnlySpan<double> leastPivots)
    {
        _column = 0;
        _lower.Span.Clear();
        _upper.Span.Clear();
        _head.Span.Fill(-1);
        for (int row = 0, entry = 0; row < _x.Length; row++)
        {
            int i = _symbolic.Place[row];
            _shift[i] = shift.IsEmpty ? 0 : shift[row];
            _least[i] = leastPivots.IsEmpty ? 0 : leastPivots[row];
            _isKept[i] = isKept.IsEmpty || isKept[row];
            foreach (int column in _symbolic.Pattern.Row(row))
            {
                if (isKept.IsEmpty || (isKept[row] && isKept[column]))
                    (i >= _symbolic.Place[column] ? _lower : _upper)[_slots[entry]] = _signs[i] * _values[entry];
                entry++;
            }
        }
    }

    private long Eliminate(int j)
    {
        int[] start = _symbolic.ColumnStart, rows = _symbolic.Rows;
        Buffer<double> x = _x, y = _y, lower = _lower, upper = _upper;
        long operations = 1;
        for (int at = start[j]; at < start[j + 1]; at++)
        {
            x[rows[at]] = lower[at];
            y[rows[at]] = upper[at];
        }

        for (int k = _head[j]; k >= 0;)
        {
            int first = _cursor[k], end = start[k + 1], next = _link[k];
            double right = upper[first] * _pivots[k], left = lower[first] * _pivots[k];
            for (int at = first; at < end && right != 0; at++)
                x[rows[at]] -= lower[at] * right;
            for (int at = first; at < end && !_isSymmetric; at++)
                y[rows[at]] -= upper[at] * left;
            operations += end - first;
            Queue(k, first + 1);
            k = next;
        }

        _pivots[j] = _isKept[j] ? _signs[j] * Pivots.Accept((_signs[j] * x[j]) + _shift[j], _least[j]) : 1;
        for (int at = start[j] + 1; at < start[j + 1]; at++)
        {
            upper[at] = y[rows[at]] / _pivots[j];
            lower[at] = x[rows[at]] / _pivots[j];
        }

        if (_isKept[j])
            Queue(j, start[j] + 1);
        return operations;
    }

    private void Queue(int column, int cursor)
    {
        if (cursor == _symbolic.ColumnStart[column + 1])
            return;
        _cursor[column] = cursor;
        _link[column] = _head[_symbolic.Rows[cursor]];
        _head[_symbolic.Rows[cursor]] = column;
    }
}
