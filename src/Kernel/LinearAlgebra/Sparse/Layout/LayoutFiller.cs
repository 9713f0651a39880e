using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Fills in the rows, targets and slots of a layout. It goes through L row by row, so that each list comes out ascending, and
/// the slots of the row at hand are those that were last given out.
/// </summary>
internal readonly struct LayoutFiller
{
    private readonly FactorLayout _layout;
    private readonly Buffer<Column> _columns;

    // One for each scalar column and each panel, at its first column.
    private readonly Buffer<RowList> _lists;
    private readonly Buffer<int> _reachedScalars;
    private readonly Buffer<int> _rowOffsets;

    public LayoutFiller(BufferPool pool, FactorLayout layout)
    {
        _layout = layout;
        _columns = pool.RentUninitialized<Column>(layout.Size);
        _lists = pool.RentUninitialized<RowList>(layout.Size);
        _reachedScalars = pool.RentUninitialized<int>(layout.Scalars + 1);
        _rowOffsets = pool.RentUninitialized<int>(layout.Size);
        for (int j = 0, targets = 0; j < layout.Scalars; j++)
        {
            int start = layout.ColumnStart[j], height = layout.ColumnStart[j + 1] - start;
            _columns[j] = new Column(j, start);
            _lists[j] = new RowList { Start = start, Width = 1, LastRow = -1, NextTarget = targets };
            targets += height * (height - 1) / 2;
        }

        foreach (Panel panel in layout.Panels)
        {
            for (int k = 0; k < panel.Width; k++)
                _columns[panel.First + k] = new Column(panel.First, panel.Start + (k * Lanes.Count));
            _lists[panel.First] = new RowList { Start = panel.RowStart, Width = panel.Width, LastRow = -1 };
            for (int index = panel.Height; index < panel.PaddedHeight; index++)
                layout.Rows[panel.RowStart + index] = layout.Size + (index % Lanes.Count);
        }
    }

    public void Fill(SparsePattern pattern, SparsePattern graph)
    {
        for (int row = 0; row < _layout.Size; row++)
        {
            int reached = AppendRow(row, graph.Row(_layout.Order[row]));
            FindTargets(reached);
            FindLowerSlots(pattern, row);
        }

        for (int first = 0; first < _layout.Size; first += _lists[first].Width)
            FindUpperSlots(pattern, first);
    }

    /// <summary>A row of L has entries on the paths of the tree from its neighbors up to itself.</summary>
    /// <returns>How many scalar columns they cross.</returns>
    private int AppendRow(int row, ReadOnlySpan<int> neighbors)
    {
        int[] rows = _layout.Rows, place = _layout.Place;
        int reached = 0, scalars = _layout.Scalars;
        Append(ref _lists[_columns[row].List], row, rows);
        foreach (int neighbor in neighbors)
        {
            for (int column = place.At(neighbor); column < row;)
            {
                ref RowList list = ref _lists[_columns[column].List];
                if (list.LastRow == row)
                    break;
                Append(ref list, row, rows);
                _reachedScalars[reached] = column;
                reached += column < scalars ? 1 : 0;

                // The first row below a list's own columns is its parent.
                column = rows.At(list.Start + list.Width);
            }
        }

        return reached;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Append(ref RowList list, int row, int[] rows)
    {
        rows.At(list.Start + list.Count) = row;
        list.LastRow = row;
        list.LastOffset = Panel.OffsetOfRow(list.Count, list.Width);
        list.Count++;
    }

    private void FindTargets(int reached)
    {
        int[] rows = _layout.Rows, targets = _layout.Targets;
        foreach (int column in _reachedScalars.Slice(0, reached))
        {
            ref RowList list = ref _lists[column];
            int next = list.NextTarget;
            for (int at = list.Start + 1, end = list.Start + list.Count; at < end; at++)
                targets.At(next++) = LastSlot(rows.At(at));
            list.NextTarget = next;
        }
    }

    // What this writes for the entries of U is overwritten later.
    private void FindLowerSlots(SparsePattern pattern, int row)
    {
        int[] place = _layout.Place, slots = _layout.Slots;
        int coordinate = _layout.Order[row], entry = pattern.RowStart[coordinate];
        foreach (int other in pattern.Row(coordinate))
            slots.At(entry++) = LastSlot(place.At(other));
    }

    private void FindUpperSlots(SparsePattern pattern, int first)
    {
        int[] place = _layout.Place, slots = _layout.Slots, rows = _layout.Rows;
        RowList list = _lists[first];
        Buffer<int> offsets = _rowOffsets;
        for (int index = 0; index < list.Count; index++)
            offsets[rows.At(list.Start + index)] = Panel.OffsetOfRow(index, list.Width);
        for (int column = first; column < first + list.Width; column++)
        {
            int coordinate = _layout.Order[column], entry = pattern.RowStart[coordinate], start = _columns[column].Start;
            foreach (int other in pattern.Row(coordinate))
            {
                int row = place.At(other);
                if (row > column)
                    slots.At(entry) = ~(start + offsets[row]);
                entry++;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LastSlot(int column) => _columns[column].Start + _lists[_columns[column].List].LastOffset;

    private readonly record struct Column(int List, int Start);

    private struct RowList
    {
        public int Start;
        public int Count;
        public int Width;
        public int LastRow;
        public int LastOffset;
        public int NextTarget;
    }
}
