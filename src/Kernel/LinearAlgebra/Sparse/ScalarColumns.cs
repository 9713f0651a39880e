using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Elimination and substitution in the scalar columns. The layout lists the slot of each multiply-add, so there is nothing to
/// search, scatter or gather. Columns that are not kept are skipped.
/// </summary>
internal sealed class ScalarColumns(BufferPool pool, FactorStorage storage)
{
    // Columns between two looks at the pacer.
    private const int Batch = 1024;

    // A multiply-add in scattered memory, and a pivot, in multiply-adds of a dense kernel.
    private const int TargetCost = 2;
    private const int PivotCost = 8;

    private readonly FactorLayout _layout = storage.Layout;
    private readonly Buffer<Column> _kept = pool.RentUninitialized<Column>(storage.Layout.Scalars + 1);
    private int _count;
    private int _next;
    private bool _listsAll;

    public bool IsDone => _next == _count;

    public void Restart(bool keepsAll)
    {
        _next = 0;
        if (keepsAll && _listsAll)
            return;
        _listsAll = keepsAll;
        int[] starts = _layout.ColumnStart, order = _layout.Order;
        Buffer<bool> isKept = storage.IsKept;
        int count = 0;
        for (int j = 0, targets = 0; j < starts.Length - 1; j++)
        {
            int start = starts.At(j), end = starts.At(j + 1);
            _kept[count] = new Column(j, start, end, targets);
            count += isKept[order.At(j)] ? 1 : 0;
            targets += ((end - start) * (end - start - 1)) >> 1;
        }

        _count = count;
    }

    /// <summary>Eliminates a batch of columns, and returns the work that it took.</summary>
    public long Advance()
    {
        Span<Column> batch = _kept.Slice(_next, Math.Min(Batch, _count - _next));
        _next += batch.Length;
        if (storage.Sides == 1)
            EliminateSymmetric(batch);
        else
            Eliminate(batch);
        return (storage.Sides * TargetCost * (batch[^1].Targets - batch[0].Targets)) + (PivotCost * batch.Length);
    }

    /// <summary>Their part of x ← L⁻¹·x.</summary>
    public void SolveForward(Buffer<double> x)
    {
        Buffer<double> numbers = storage.Numbers;
        int[] rows = _layout.Rows;
        foreach (ref Column column in _kept.Slice(0, _count))
        {
            double known = x[column.Index];
            for (int slot = column.Start + 1, end = column.End; slot < end; slot++)
            {
                ref double unknown = ref x[rows.At(slot)];
                unknown -= numbers[slot] * known;
            }
        }
    }

    /// <summary>Their part of x ← U⁻¹·D⁻¹·x.</summary>
    public void SolveBackward(Buffer<double> x)
    {
        Buffer<double> upper = storage.Numbers.From(storage.UpperStart);
        Buffer<Column> kept = _kept;
        int[] rows = _layout.Rows;
        for (int i = _count - 1; i >= 0; i--)
        {
            ref Column column = ref kept[i];
            int start = column.Start;
            ref double unknown = ref x[column.Index];
            double sum = unknown * upper[start];

            // The nearest row was solved last, so it is waited for last.
            for (int slot = column.End - 1; slot > start; slot--)
                sum -= upper[slot] * x[rows.At(slot)];
            unknown = sum;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void EliminateSymmetric(Span<Column> batch)
    {
        FactorStorage shared = storage;
        Buffer<double> numbers = shared.Numbers;
        int[] targets = _layout.Targets, order = _layout.Order;
        foreach (ref Column column in batch)
        {
            int start = column.Start, target = column.Targets;
            double inverse = 1 / shared.Pivot(order.At(column.Index), numbers[start]);
            numbers[start] = inverse;
            for (int i = start + 1, end = column.End; i < end; i++)
            {
                double entry = numbers[i], multiplier = entry * inverse;
                numbers[i] = multiplier;
                for (int j = start + 1; j < i; j++)
                    numbers[targets.At(target++)] -= entry * numbers[j];
                numbers[targets.At(target++)] -= entry * multiplier;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Eliminate(Span<Column> batch)
    {
        FactorStorage shared = storage;
        Buffer<double> lower = shared.Numbers, upper = lower.From(shared.UpperStart);
        int[] targets = _layout.Targets, order = _layout.Order;
        foreach (ref Column column in batch)
        {
            int start = column.Start, target = column.Targets;
            double inverse = 1 / shared.Pivot(order.At(column.Index), lower[start]);
            upper[start] = inverse;
            for (int i = start + 1, end = column.End; i < end; i++)
            {
                double inColumn = lower[i], inRow = upper[i], multiplier = inRow * inverse;
                lower[i] = inColumn * inverse;
                upper[i] = multiplier;
                for (int j = start + 1; j < i; j++)
                {
                    int slot = targets.At(target++);
                    lower[slot] -= inColumn * upper[j];
                    upper[slot] -= inRow * lower[j];
                }

                lower[targets.At(target++)] -= inColumn * multiplier;
            }
        }
    }

    /// <summary>A column, the range of its slots, and where its targets start.</summary>
    private readonly record struct Column(int Index, int Start, int End, int Targets);
}
