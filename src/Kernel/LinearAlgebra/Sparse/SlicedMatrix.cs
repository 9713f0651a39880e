using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// A sparse matrix laid out for products, in the sliced ELLPACK form of Kreutzer and others 2014 (SELL-C-σ). Rows are sorted by
/// length, and each slice of eight is multiplied together, a row to a lane. A long row is a slice by itself, spread over the
/// lanes.
/// </summary>
internal sealed class SlicedMatrix
{
    // From this length on, a row fills the lanes by itself, and would make the other rows of a slice mostly padding.
    private const int LongRow = 48;

    private readonly int _size;
    private readonly int _shortSlices;
    private readonly int _slices;

    // The rows by length. Those of the short slices come first, and then one for each long slice.
    private readonly Buffer<int> _rows;
    private readonly int _shortRows;

    // Where each slice's entries start. Padding is a zero in column 0.
    private readonly Buffer<int> _sliceStart;
    private readonly Buffer<int> _columns;
    private readonly Buffer<double> _values;

    // A copy of x, which the gathers can read without checks, and the sums in the order of the rows' lengths.
    private readonly Buffer<double> _x;
    private readonly Buffer<double> _sums;

    public SlicedMatrix(BufferPool pool, SparsePattern pattern, ReadOnlySpan<double> values)
    {
        _size = pattern.Size;
        Buffer<int> lengths = pool.RentUninitialized<int>(_size);
        for (int row = 0; row < _size; row++)
            lengths[row] = Math.Min(pattern.Row(row).Length, LongRow);
        (Buffer<int> firstOfLength, _rows) = pool.GroupBy(lengths, LongRow + 1);
        _shortRows = firstOfLength[LongRow];
        pool.Return(ref lengths);
        pool.Return(ref firstOfLength);

        _shortSlices = Lanes.BlocksFor(_shortRows);
        _slices = _shortSlices + _size - _shortRows;
        _sliceStart = pool.Rent<int>(_slices + 1);
        for (int slice = 0; slice < _slices; slice++)
            _sliceStart[slice + 1] = _sliceStart[slice] + (Lanes.Count * BlocksOf(slice, pattern));
        _columns = pool.Rent<int>(_sliceStart[_slices]);
        _values = pool.Rent<double>(_sliceStart[_slices]);
        for (int position = 0; position < _size; position++)
            PlaceRow(position, pattern, values);
        _x = pool.Rent<double>(_size);
        _sums = pool.RentColumn(_size);
    }

    /// <summary>y = M·x, for a finite x.</summary>
    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        x.CopyTo(_x);
        Buffer<double> point = _x, values = _values, sums = _sums;
        Buffer<int> columns = _columns;
        for (int slice = 0, at = 0; slice < _slices; slice++)
        {
            Lanes sum = default;
            for (int end = _sliceStart[slice + 1]; at < end; at += Lanes.Count)
                sum = Lanes.MultiplyAdd(values.LanesAt(at), Lanes.Gather(point, columns, at), sum);
            if (slice < _shortSlices)
                sums.LanesAt(slice * Lanes.Count) = sum;
            else
                sums[PositionOfLong(slice)] = sum.Sum();
        }

        Unsort(y);
    }

    /// <summary>As <see cref="RowMatrix.MultiplyAddPrecisely"/>.</summary>
    public void MultiplyAddPrecisely(ReadOnlySpan<double> x, ReadOnlySpan<double> q, Span<double> y)
    {
        x.CopyTo(_x);
        for (int position = 0; position < _shortRows; position++)
            _sums[position] = q[_rows[position]];
        for (int slice = 0, at = 0; slice < _slices; slice++)
        {
            Lanes sum = slice < _shortSlices ? _sums.LanesAt(slice * Lanes.Count) : default, lost = default;
            for (int end = _sliceStart[slice + 1]; at < end; at += Lanes.Count)
            {
                Lanes factor = _values.LanesAt(at), other = Lanes.Gather(_x, _columns, at);
                Lanes product = factor * other, next = sum + product, added = next - sum;
                lost += Lanes.ProductError(factor, other, product) + (sum - (next - added)) + (product - added);
                sum = next;
            }

            if (slice < _shortSlices)
                _sums.LanesAt(slice * Lanes.Count) = sum + lost;
            else
                _sums[PositionOfLong(slice)] = AddLanesPrecisely(q[_rows[PositionOfLong(slice)]], sum, lost.Sum());
        }

        Unsort(y);
    }

    private static double AddLanesPrecisely(double sum, Lanes terms, double lost)
    {
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            double term = Lanes.Of(terms, lane), next = sum + term, added = next - sum;
            lost += sum - (next - added) + (term - added);
            sum = next;
        }

        return sum + lost;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PositionOfLong(int slice) => _shortRows + slice - _shortSlices;

    // A short slice is as long as its last row.
    private int BlocksOf(int slice, SparsePattern pattern) => slice < _shortSlices
        ? pattern.Row(_rows[Math.Min((slice + 1) * Lanes.Count, _shortRows) - 1]).Length
        : Lanes.BlocksFor(pattern.Row(_rows[PositionOfLong(slice)]).Length);

    private void PlaceRow(int position, SparsePattern pattern, ReadOnlySpan<double> values)
    {
        bool isShort = position < _shortRows;
        int at = isShort
            ? _sliceStart[position / Lanes.Count] + (position % Lanes.Count)
            : _sliceStart[_shortSlices + position - _shortRows];
        int row = _rows[position], stride = isShort ? Lanes.Count : 1;
        ReadOnlySpan<int> columns = pattern.Row(row);
        values = values.Slice(pattern.RowStart[row], columns.Length);
        for (int k = 0; k < columns.Length; k++, at += stride)
        {
            _columns[at] = columns[k];
            _values[at] = values[k];
        }
    }

    private void Unsort(Span<double> y)
    {
        Buffer<int> rows = _rows;
        Buffer<double> sums = _sums;
        for (int position = 0; position < rows.Length; position++)
            y[rows[position]] = sums[position];
    }
}
