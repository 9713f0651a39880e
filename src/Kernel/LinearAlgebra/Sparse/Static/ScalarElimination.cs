using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Right-looking elimination of the kept scalar columns. The layout lists the slot of each multiply-add, so there is nothing to
/// search, scatter or gather. A column ends up as its inverse pivot and its entries of L, negated.
/// </summary>
internal sealed class ScalarElimination(FactorStorage storage, KeptColumns kept)
{
    // Columns between two looks at the pacer.
    private const int Batch = 1024;

    // A multiply-add in scattered memory, and a pivot, in multiply-adds of a dense kernel.
    private const int TargetCost = 2;
    private const int PivotCost = 8;

    private readonly int[] _order = storage.Layout.Order;
    private readonly int[] _targets = storage.Layout.Targets;
    private int _next;

    public bool IsDone => _next == kept.Count;

    public void Restart() => _next = 0;

    /// <summary>Eliminates a batch of columns, and returns the work that it took.</summary>
    public long Advance()
    {
        Span<KeptColumns.Column> batch = kept.All.Slice(_next, Math.Min(Batch, kept.Count - _next));
        _next += batch.Length;
        if (storage.Sides == 1)
            EliminateSymmetric(batch);
        else
            Eliminate(batch);
        return ((long)storage.Sides * TargetCost * (batch[^1].Targets - batch[0].Targets)) + (PivotCost * batch.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProduct(ref double sum, double a, double b) => sum = double.MultiplyAddEstimate(a, b, sum);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void EliminateSymmetric(Span<KeptColumns.Column> batch)
    {
        FactorStorage shared = storage;
        Buffer<double> numbers = shared.Numbers;
        foreach (ref KeptColumns.Column column in batch)
        {
            ref double entries = ref numbers[column.Start];
            double negatedInverse = -1 / shared.Pivot(_order.At(column.Index), entries);
            entries = -negatedInverse;
            nint below = column.Below;
            if (below == 0)
                continue;

            // The target is always that of the last diagonal entry so far.
            ref int target = ref _targets.At(column.Targets);
            double first = Unsafe.Add(ref entries, 1), firstMultiplier = first * negatedInverse;
            Unsafe.Add(ref entries, 1) = firstMultiplier;
            AddProduct(ref numbers[target], first, firstMultiplier);
            for (nint i = 2; i <= below; i++)
            {
                double entry = Unsafe.Add(ref entries, i);
                Unsafe.Add(ref entries, i) = entry * negatedInverse;
                if ((i & 1) != 0)
                    AddProduct(ref numbers[Unsafe.Add(ref target, 1)], entry, firstMultiplier);
                for (nint j = (i & 1) + 1; j < i; j += 2)
                {
                    AddProduct(ref numbers[Unsafe.Add(ref target, j)], entry, Unsafe.Add(ref entries, j));
                    AddProduct(ref numbers[Unsafe.Add(ref target, j + 1)], entry, Unsafe.Add(ref entries, j + 1));
                }

                target = ref Unsafe.Add(ref target, i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Eliminate(Span<KeptColumns.Column> batch)
    {
        Buffer<double> lower = storage.Numbers, upper = lower.From(storage.UpperStart);
        int[] targets = _targets;
        foreach (ref KeptColumns.Column column in batch)
        {
            int start = column.Start, target = column.Targets;
            double negatedInverse = -1 / storage.Pivot(_order.At(column.Index), lower[start]);
            upper[start] = -negatedInverse;
            for (int i = start + 1, last = start + column.Below; i <= last; i++)
            {
                double inColumn = lower[i], inRow = upper[i], multiplier = inRow * negatedInverse;
                lower[i] = inColumn * negatedInverse;
                upper[i] = multiplier;
                for (int j = start + 1; j < i; j++)
                {
                    int slot = targets.At(target++);
                    AddProduct(ref lower[slot], inColumn, upper[j]);
                    AddProduct(ref upper[slot], inRow, lower[j]);
                }

                AddProduct(ref lower[targets.At(target++)], inColumn, multiplier);
            }
        }
    }
}
