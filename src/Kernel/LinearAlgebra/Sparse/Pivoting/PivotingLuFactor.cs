using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// LU with threshold partial pivoting (Gilbert and Peierls, 1988), for matrices without good diagonal pivots. It factors Aᵀ,
/// whose columns are the rows that the pattern stores, in the symbolic order. Pivots are compared and tallied as if each row of
/// A, and then each column, had been scaled to a largest entry of 1. None is replaced. It fails if A is singular, or if L and U
/// pass twice <see cref="SymbolicFactor.MostEntries"/>. Until it is used, it writes to none of its memory.
/// </summary>
internal sealed class PivotingLuFactor : SparseFactor
{
    // Shares of the largest candidate. The diagonal gets more leeway, since the order keeps the factor sparse only with it.
    private const double DiagonalThreshold = 0.01;
    private const double Threshold = 0.1;

    // An operation in scattered memory, and an entry that is stored, in multiply-adds of a dense kernel.
    private const int ScatteredCost = 2;
    private const int EntryCost = 8;

    private readonly SparsePattern _pattern;
    private readonly FactorLayout _layout;
    private readonly Buffer<double> _values;
    private readonly Buffer<Coordinate> _coordinates;
    private readonly Buffer<PivotedColumn> _columns;
    private readonly Buffer<bool> _isPivoted;
    private readonly SparseTriangularSolve _triangular;
    private readonly EntryStore _store;
    private int _scaledRows;
    private int _step;
    private int _lastPivot;
    private int _unpruned;
    private bool _isWithinStep;
    private bool _hasFailed;

    public PivotingLuFactor(BufferPool pool, SymbolicFactor symbolic)
    {
        _pattern = symbolic.Pattern;
        _layout = symbolic.Layout;
        _values = pool.RentUninitialized<double>(_pattern.Count);
        _coordinates = pool.RentUninitialized<Coordinate>(_pattern.Size);
        _columns = pool.RentUninitialized<PivotedColumn>(_pattern.Size);
        _isPivoted = pool.RentUninitialized<bool>(_pattern.Size);
        _triangular = new SparseTriangularSolve(pool, _columns, _isPivoted);
        _store = new EntryStore(pool, (int)(2 * symbolic.Entries) + _pattern.Size);
    }

    public override void Load(ReadOnlySpan<double> values) => values[.._values.Length].CopyTo(_values);

    public override FactorStatus Continue(Pacer pacer)
    {
        while (!_hasFailed && _step < _pattern.Size)
        {
            long work = Advance();
            if (pacer.ShouldPauseAfter(work) && !_hasFailed && _step < _pattern.Size)
                return FactorStatus.Paused;
        }

        return _hasFailed ? FactorStatus.Failed : FactorStatus.Done;
    }

    // With the rows in their order, A = Uᵀ·Lᵀ.
    public override void Solve(Span<double> b)
    {
        Buffer<double> x = _triangular.X;
        int[] order = _layout.Order;
        foreach (int row in order)
        {
            int index = _coordinates[row].Pivot;
            x[index] = _coordinates[row].IsKept ? (b[row] - Dot(_columns[index].Upper, x)) / _columns[index].Pivot : 0;
        }

        for (int step = order.Length - 1; step >= 0; step--)
        {
            ref Coordinate row = ref _coordinates[order[step]];
            if (row.IsKept)
                x[row.Pivot] -= Dot(_columns[row.Pivot].Lower, x);
        }

        x.Span.CopyTo(b);
    }

    protected override void Restart(ReadOnlySpan<double> shift, ReadOnlySpan<bool> isKept, ReadOnlySpan<double> leastPivots)
    {
        for (int i = 0; i < _coordinates.Length; i++)
        {
            _coordinates[i] = new Coordinate
            {
                Shift = shift.IsEmpty ? 0 : shift[i],
                IsKept = isKept.IsEmpty || isKept[i],
                Pivot = i,
                Owner = i,
            };
        }

        _isPivoted.Span.Clear();
        _triangular.Reset();
        _store.Clear();
        _scaledRows = _step = _unpruned = 0;
        _isWithinStep = _hasFailed = false;
    }

    private static double Dot(ReadOnlySpan<EntryStore.Entry> entries, Buffer<double> x)
    {
        double sum = 0;
        foreach (ref readonly EntryStore.Entry entry in entries)
            sum += entry.Value * x[entry.Index];
        return sum;
    }

    private long Advance()
    {
        if (_scaledRows < _pattern.Size)
            return EntryCost * Measure(_scaledRows++);
        if (_unpruned > 0)
            return Prune();
        int row = _layout.Order[_step];
        if (!_coordinates[row].IsKept)
        {
            _step++;
            return 1;
        }

        if (!_isWithinStep)
            Begin(row);
        _isWithinStep = !_triangular.IsDone;
        if (_isWithinStep)
            return ScatteredCost * _triangular.Advance();
        _step++;
        return Finish(row);
    }

    /// <summary>Finds a row's largest entry, and offers the row, divided by that, to its columns.</summary>
    private int Measure(int row)
    {
        ref Coordinate own = ref _coordinates[row];
        if (!own.IsKept)
            return 1;
        ReadOnlySpan<int> columns = _pattern.Row(row);
        Buffer<double> values = _values.From(_pattern.RowStart[row]);
        double largest = 0;
        own.Diagonal = own.Shift;
        for (int i = 0; i < columns.Length; i++)
        {
            if (columns[i] == row)
                own.Diagonal += values[i];
            else if (_coordinates[columns[i]].IsKept)
                largest = Math.Max(largest, Math.Abs(values[i]));
        }

        own.LargestInRow = largest = Math.Max(largest, Math.Abs(own.Diagonal));
        _hasFailed = !double.IsNormal(largest);
        own.LargestInColumn = double.MaxNative(own.LargestInColumn, Math.Abs(own.Diagonal) / largest);
        for (int i = 0; i < columns.Length; i++)
        {
            ref double inColumn = ref _coordinates[columns[i]].LargestInColumn;
            if (columns[i] != row)
                inColumn = double.MaxNative(inColumn, Math.Abs(values[i]) / largest);
        }

        return columns.Length + 1;
    }

    private void Begin(int row)
    {
        _triangular.Begin();
        int entry = _pattern.RowStart[row];
        foreach (int column in _pattern.Row(row))
        {
            double value = _values[entry++];
            if (value != 0 && column != row && _coordinates[column].IsKept)
                _triangular.Set(column, value);
        }

        if (_coordinates[row].Diagonal != 0)
            _triangular.Set(row, _coordinates[row].Diagonal);
    }

    private long Finish(int row)
    {
        int pivot = ChoosePivot(_coordinates[row].Pivot);
        int count = _triangular.Candidates.Length - 1 + _triangular.Pivoted.Length;
        _hasFailed = pivot < 0 || _store.Count + count > 2 * SymbolicFactor.MostEntries;
        if (_hasFailed)
            return 1;
        Buffer<double> x = _triangular.X;
        Pivots.Tally(x[pivot] / _coordinates[row].LargestInRow / _coordinates[pivot].LargestInColumn);
        Assign(row, pivot);

        ref PivotedColumn column = ref _columns[pivot];
        column = new PivotedColumn { Entries = _store.Take(count), Pivot = x[pivot] };
        foreach (int index in _triangular.Candidates)
        {
            if (index != pivot)
                column.Entries[column.LowerCount++] = new EntryStore.Entry(x[index] / column.Pivot, index);
            x[index] = 0;
        }

        column.SearchCount = column.LowerCount;
        foreach (int index in _triangular.Pivoted)
        {
            column.Entries[column.LowerCount + column.UpperCount++] = new EntryStore.Entry(x[index], index);
            _hasFailed |= !double.IsFinite(x[index]);
            x[index] = 0;
        }

        _hasFailed |= Pivots.HasFailed;
        _lastPivot = pivot;
        _unpruned = column.UpperCount;
        return EntryCost * (count + 1L);
    }

    private long Prune()
    {
        ReadOnlySpan<int> pivoted = _triangular.Pivoted;
        long work = 0;
        while (_unpruned > 0 && work++ < SparseTriangularSolve.WorkPerStep)
            work += _columns[pivoted[--_unpruned]].Prune(_lastPivot, _isPivoted);
        return work;
    }

    /// <summary>The preferred index if it is large enough, or else the first in the order that is; −1 if there is none.</summary>
    private int ChoosePivot(int preferred)
    {
        double largest = 0;
        foreach (int index in _triangular.Candidates)
            largest = Math.Max(largest, Magnitude(index));
        if (!double.IsNormal(largest))
            return -1;
        if (Magnitude(preferred) >= DiagonalThreshold * largest)
            return preferred;
        int[] place = _layout.Place;
        int first = int.MaxValue;
        foreach (int index in _triangular.Candidates)
        {
            if (Magnitude(index) >= Threshold * largest)
                first = Math.Min(first, place[_coordinates[index].Owner]);
        }

        return _coordinates[_layout.Order[first]].Pivot;
    }

    private double Magnitude(int index) => Math.Abs(_triangular.X[index]) / _coordinates[index].LargestInColumn;

    // The row that loses its preferred pivot gets this row's instead, so that the two act as a 2 × 2 block of the order.
    private void Assign(int row, int pivot)
    {
        int loser = _coordinates[pivot].Owner, unused = _coordinates[row].Pivot;
        _coordinates[loser].Pivot = unused;
        _coordinates[unused].Owner = loser;
        _coordinates[row].Pivot = pivot;
        _coordinates[pivot].Owner = row;
        _isPivoted[pivot] = true;
    }

    /// <summary>A row of A, and the column of the same number.</summary>
    private struct Coordinate
    {
        public double Shift;
        public double Diagonal;
        public double LargestInRow;
        public double LargestInColumn;

        /// <summary>The column in which the row has its pivot, or would prefer to.</summary>
        public int Pivot;

        /// <summary>The row whose <see cref="Pivot"/> is this column.</summary>
        public int Owner;
        public bool IsKept;
    }
}
