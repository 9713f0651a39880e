using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// L·D·U with diagonal pivots in the symbolic order. A factorization clears the storage, puts A into it, eliminates the scalar
/// columns and then the panels, each in steps between which it can pause.
/// </summary>
internal abstract class StaticFactor : SparseFactor
{
    // Slots that one step clears, or entries that it places. Either may be the first touch of a page, which is slow.
    private const int SlotsPerStep = 1 << 15;
    private const int SlotCost = 2;

    private readonly SparsePattern _pattern;
    private readonly FactorLayout _layout;
    private readonly FactorStorage _storage;
    private readonly ScalarColumns _scalars;
    private readonly PanelColumns? _panels;
    private readonly PanelSolver? _panelSolver;
    private readonly Buffer<double> _values;
    private readonly Buffer<double> _x;
    private bool _keepsAll;
    private int _cleared;
    private int _placedRows;

    protected StaticFactor(BufferPool pool, SymbolicFactor symbolic, ReadOnlySpan<sbyte> signs, bool isSymmetric)
    {
        _pattern = symbolic.Pattern;
        _layout = symbolic.Layout;
        _storage = new FactorStorage(pool, _layout, Pivots, signs, isSymmetric);
        _scalars = new ScalarColumns(pool, _storage);
        _values = pool.RentUninitialized<double>(_pattern.Count);
        _x = pool.RentUninitialized<double>(_layout.Size + Lanes.Count);
        if (_layout.Panels.Length == 0)
            return;
        _panels = new PanelColumns(pool, _storage);
        _panelSolver = new PanelSolver(pool, _storage);
    }

    public override void Load(ReadOnlySpan<double> values)
    {
        ReadOnlySpan<int> rowStart = _pattern.RowStart;
        Buffer<double> signed = _values, signs = _storage.Signs;
        values[..signed.Length].CopyTo(signed);
        for (int row = 0; row < signs.Length; row++)
        {
            if (signs[row] > 0)
                continue;
            for (int entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++)
                signed[entry] = -values[entry];
        }
    }

    public override FactorStatus Continue(Pacer pacer)
    {
        long work = 0;
        while (!Pivots.HasFailed)
        {
            bool isDone = _placedRows == _layout.Size && _scalars.IsDone && (_panels is null || _panels.IsDone);
            bool shouldPause = pacer.ShouldPauseAfter(work);
            if (isDone)
                return FactorStatus.Done;
            if (shouldPause && work > 0)
                return FactorStatus.Paused;
            work = Advance();
        }

        return FactorStatus.Failed;
    }

    public override void Solve(Span<double> b)
    {
        int[] place = _layout.Place;
        Buffer<double> x = _x, signs = _storage.Signs;
        b = b[..place.Length];
        if (!_keepsAll)
            ClearDropped(b);
        for (int i = 0; i < b.Length; i++)
            x[place.At(i)] = signs[i] * b[i];
        x.LanesAt(b.Length) = default;
        _scalars.SolveForward(x);
        _panelSolver?.SolveForward(x);
        _panelSolver?.SolveBackward(x);
        _scalars.SolveBackward(x);
        for (int i = 0; i < b.Length; i++)
            b[i] = x[place.At(i)];
        if (!_keepsAll)
            ClearDropped(b);
    }

    protected override void Restart(ReadOnlySpan<double> shift, ReadOnlySpan<bool> isKept, ReadOnlySpan<double> leastPivots)
    {
        _keepsAll = !isKept.Contains(false);
        _cleared = 0;
        _placedRows = 0;
        _storage.Restart(shift, isKept, leastPivots);
        _scalars.Restart(_keepsAll);
        _panels?.Restart();
    }

    // Without a branch, which a mask would often mispredict.
    private static double KeptOrZero(double value, bool isKept) =>
        BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(value) & -(long)(isKept ? 1 : 0));

    private void ClearDropped(Span<double> b)
    {
        Buffer<bool> isKept = _storage.IsKept;
        for (int i = 0; i < b.Length; i++)
            b[i] = KeptOrZero(b[i], isKept[i]);
    }

    private long Advance()
    {
        if (_cleared < _storage.Numbers.Length)
            return Clear();
        if (_placedRows < _layout.Size)
            return Place();
        return _scalars.IsDone ? _panels!.Advance() : _scalars.Advance();
    }

    private long Clear()
    {
        int count = Math.Min(SlotsPerStep, _storage.Numbers.Length - _cleared);
        _storage.Numbers.Slice(_cleared, count).Clear();
        _cleared += count;
        return SlotCost * count;
    }

    // In a symmetric matrix, an entry of U goes to the slot of its equal in L.
    private long Place()
    {
        ReadOnlySpan<int> rowStart = _pattern.RowStart, columns = _pattern.Columns;
        Buffer<double> numbers = _storage.Numbers, values = _values;
        Buffer<bool> isKept = _storage.IsKept;
        int[] slots = _layout.Slots;
        int firstRow = _placedRows, first = rowStart[firstRow], upperStart = _storage.UpperStart;
        int found = rowStart[^1] - first <= SlotsPerStep ? _layout.Size : rowStart.BinarySearch(first + SlotsPerStep);
        _placedRows = found < 0 ? ~found : found;
        int end = rowStart[_placedRows];
        if (_keepsAll)
        {
            for (int entry = first; entry < end; entry++)
                numbers[Position(slots.At(entry), upperStart)] = values[entry];
        }
        else
        {
            for (int row = firstRow; row < _placedRows; row++)
            {
                if (!isKept[row])
                    continue;
                for (int entry = rowStart[row], last = rowStart[row + 1]; entry < last; entry++)
                    numbers[Position(slots.At(entry), upperStart)] = KeptOrZero(values[entry], isKept[columns[entry]]);
            }
        }

        return SlotCost * (end - first + 1L);
    }

    private static int Position(int slot, int upperStart)
    {
        int allOnesIfUpper = slot >> 31;
        return (slot ^ allOnesIfUpper) + (upperStart & allOnesIfUpper);
    }
}
