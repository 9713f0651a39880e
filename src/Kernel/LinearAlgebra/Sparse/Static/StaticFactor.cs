using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private const int SlotCost = 4;

    private readonly FactorLayout _layout;
    private readonly FactorStorage _storage;
    private readonly KeptColumns _kept;
    private readonly ScalarElimination _scalars;
    private readonly ScalarSolver _scalarSolver;
    private readonly PanelColumns? _panels;
    private readonly PanelSolver? _panelSolver;
    private readonly LoadedEntries _entries;
    private readonly Buffer<double> _x;
    private bool _keepsAll;
    private int _cleared;
    private int _placed;

    protected StaticFactor(BufferPool pool, SymbolicFactor symbolic, ReadOnlySpan<sbyte> signs, bool isSymmetric)
    {
        _layout = symbolic.Layout;
        _storage = new FactorStorage(pool, _layout, Pivots, signs, isSymmetric);
        _kept = new KeptColumns(pool, _layout);
        _scalars = new ScalarElimination(_storage, _kept);
        _scalarSolver = new ScalarSolver(_storage, _kept);
        _entries = new LoadedEntries(pool, symbolic.Pattern, _storage);
        _x = pool.RentUninitialized<double>(_layout.Size + Lanes.Count);
        if (_layout.Panels.Length == 0)
            return;
        _panels = new PanelColumns(pool, _storage);
        _panelSolver = new PanelSolver(pool, _storage);
    }

    public override void Load(ReadOnlySpan<double> values) => _entries.Load(values);

    public override FactorStatus Continue(Pacer pacer)
    {
        long work = 0;
        while (!Pivots.HasFailed)
        {
            bool isDone = _scalars.IsDone && (_panels is null || _panels.IsDone);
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
        b = b[.._layout.Size];
        if (!_keepsAll)
            ClearDropped(b);
        Permute(b);
        _scalarSolver.SolveForward(_x);
        _panelSolver?.SolveForward(_x);
        _panelSolver?.SolveBackward(_x);
        _scalarSolver.SolveBackward(_x);
        PermuteBack(b);
    }

    protected override void Restart(ReadOnlySpan<double> shift, ReadOnlySpan<bool> isKept, ReadOnlySpan<double> leastPivots)
    {
        _keepsAll = !isKept.Contains(false);
        _cleared = 0;
        _placed = 0;
        _storage.Restart(shift, isKept, leastPivots);
        _kept.List(_storage.IsKept, _keepsAll);
        _scalars.Restart();
        _panels?.Restart();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Permute(ReadOnlySpan<double> b)
    {
        Buffer<double> x = _x;
        ReadOnlySpan<int> place = _layout.Place.AsSpan(0, b.Length);
        ReadOnlySpan<double> signs = _storage.Signs.Slice(0, b.Length);
        for (int i = 0; i < b.Length; i++)
            x[place[i]] = signs[i] * b[i];
        x.LanesAt(b.Length) = default;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void PermuteBack(Span<double> b)
    {
        Buffer<double> x = _x;
        int[] place = _layout.Place;
        Span<Lanes> blocks = MemoryMarshal.Cast<double, Lanes>(b);
        for (int block = 0; block < blocks.Length; block++)
            blocks[block] = Lanes.Gather(x, place, block * Lanes.Count);
        for (int i = blocks.Length * Lanes.Count; i < b.Length; i++)
            b[i] = x[place[i]];
    }

    private void ClearDropped(Span<double> b)
    {
        Buffer<bool> isKept = _storage.IsKept;
        for (int i = 0; i < b.Length; i++)
            b[i] = LoadedEntries.KeptOrZero(b[i], isKept[i]);
    }

    private long Advance()
    {
        if (_cleared < _storage.Numbers.Length)
            return Clear();
        if (_placed < _entries.Count)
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

    private long Place()
    {
        int count = Math.Min(SlotsPerStep, _entries.Count - _placed);
        _entries.Place(_placed, count, _keepsAll);
        _placed += count;
        return SlotCost * count;
    }
}
