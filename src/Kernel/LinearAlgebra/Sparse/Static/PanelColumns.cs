using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Left-looking supernodal elimination of the panels, as in Ng and Peyton (1993), in steps of bounded work. A finished panel
/// waits in the list of the next panel that it updates.
/// </summary>
internal sealed class PanelColumns(BufferPool pool, FactorStorage storage)
{
    private const int None = -1;

    // Blocks that one step eliminates, and what a column of a block costs besides its multiply-adds.
    private const int BlocksPerStep = 32;
    private const int ColumnCost = 16;

    private readonly FactorLayout _layout = storage.Layout;
    private readonly Panel[] _panels = storage.Layout.Panels;
    private readonly PanelUpdate _update = new(pool, storage);
    private readonly PanelElimination _elimination = new(pool, storage);
    private readonly Buffer<int> _firstSource = pool.RentUninitialized<int>(storage.Layout.Panels.Length);
    private readonly Buffer<Waiting> _waiting = pool.RentUninitialized<Waiting>(storage.Layout.Panels.Length);
    private int _current;
    private int _nextBlock;

    public bool IsDone => _current == _panels.Length;

    public void Restart()
    {
        _firstSource.Span.Fill(None);
        Begin(0);
    }

    /// <summary>Takes a step, and returns the work that it took.</summary>
    public long Advance()
    {
        if (!_update.IsDone)
            return _update.Advance();
        int source = _firstSource[_current];
        if (source == None)
            return Eliminate();
        _firstSource[_current] = _waiting[source].Next;
        int nextRow = _update.SetSource(_panels[source], _waiting[source].Row);
        Enlist(source, nextRow);
        return _update.IsDone ? Panel.MostWidth : _update.Advance();
    }

    private void Begin(int panel)
    {
        _current = panel;
        _nextBlock = 0;
        if (IsDone)
            return;
        storage.IsPanelKept[panel] = HasKeptColumn(_panels[panel]);
        _update.SetTarget(_panels[panel]);
    }

    private long Eliminate()
    {
        ref Panel panel = ref _panels[_current];
        if (!storage.IsPanelKept[_current])
        {
            Begin(_current + 1);
            return panel.Height;
        }

        int first = _nextBlock, end = Math.Min(first + BlocksPerStep, panel.Blocks);
        for (int block = first; block < end; block++)
            _elimination.Eliminate(panel, block);
        _nextBlock = end;
        if (end == panel.Blocks)
        {
            Enlist(_current, panel.Width);
            Begin(_current + 1);
        }

        return (long)storage.Sides * (end - first) * Lanes.Count * panel.Width * ((panel.Width / 2) + ColumnCost);
    }

    private bool HasKeptColumn(in Panel panel)
    {
        foreach (int coordinate in _layout.Order.AsSpan(panel.First, panel.Width))
        {
            if (storage.IsKept[coordinate])
                return true;
        }

        return false;
    }

    private void Enlist(int source, int row)
    {
        ref Panel panel = ref _panels[source];
        if (row == panel.Height)
            return;
        int target = _layout.PanelOf[_layout.Rows[panel.RowStart + row] - _layout.Scalars];
        _waiting[source] = new Waiting(_firstSource[target], row);
        _firstSource[target] = source;
    }

    /// <summary>The next panel of a list, and the index of this one's first row that has not been a target's column.</summary>
    private readonly record struct Waiting(int Next, int Row);
}
