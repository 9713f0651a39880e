using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>Substitution in the panels. It reads them block after block, as they are stored.</summary>
internal sealed class PanelSolver(BufferPool pool, FactorStorage storage)
{
    private readonly FactorLayout _layout = storage.Layout;
    private readonly Buffer<Lanes> _sums = pool.RentUninitialized<Lanes>(storage.Layout.MostWidth);

    /// <summary>Their part of x ← L⁻¹·x. The padding rows must have a place in x.</summary>
    public void SolveForward(Buffer<double> x)
    {
        Panel[] panels = _layout.Panels;
        for (int i = 0; i < panels.Length; i++)
        {
            if (storage.IsPanelKept[i])
                SolveForward(panels[i], x);
        }
    }

    /// <summary>Their part of x ← U⁻¹·D⁻¹·x.</summary>
    public void SolveBackward(Buffer<double> x)
    {
        Panel[] panels = _layout.Panels;
        for (int i = panels.Length - 1; i >= 0; i--)
        {
            if (storage.IsPanelKept[i])
                SolveBackward(panels[i], x);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Multiply(Buffer<double> entries, Buffer<double> known, int depth)
    {
        Lanes even = default, odd = default;
        int k = 0;
        for (; k + 1 < depth; k += 2)
        {
            even = Lanes.MultiplyAdd(entries.LanesAt(k * Lanes.Count), new Lanes(known[k]), even);
            odd = Lanes.MultiplyAdd(entries.LanesAt((k + 1) * Lanes.Count), new Lanes(known[k + 1]), odd);
        }

        if (k < depth)
            even = Lanes.MultiplyAdd(entries.LanesAt(k * Lanes.Count), new Lanes(known[k]), even);
        return even + odd;
    }

    private void SolveForward(in Panel panel, Buffer<double> x)
    {
        int[] rows = _layout.Rows;
        Buffer<double> own = x.From(panel.First), numbers = storage.Numbers;
        int width = panel.Width;
        for (int top = 0, height = panel.Height; top < height; top += Lanes.Count)
        {
            Buffer<double> entries = numbers.From(panel.Start + (top * width));
            Lanes sum = Multiply(entries, own, Math.Min(top, width));

            // A block on the diagonal is zero on and above it, so a lane's sum is complete when its column comes up.
            for (int k = top, end = Math.Min(top + Lanes.Count, width); k < end; k++)
            {
                _sums[0] = sum;
                double known = own[k] - Lanes.At(ref _sums[0], k - top);
                sum = Lanes.MultiplyAdd(entries.LanesAt(k * Lanes.Count), new Lanes(known), sum);
            }

            sum.SubtractFrom(x, rows, panel.RowStart + top);
        }
    }

    private void SolveBackward(in Panel panel, Buffer<double> x)
    {
        int[] rows = _layout.Rows;
        Buffer<double> own = x.From(panel.First), upper = storage.Numbers.From(storage.UpperStart + panel.Start);
        Buffer<double> inverses = storage.Inverses.From(panel.First);
        Buffer<Lanes> sums = _sums;
        int width = panel.Width, top = panel.PaddedHeight - Lanes.Count;
        for (int k = 0; k < width; k++)
            sums[k] = default;
        for (; top - Lanes.Count >= width; top -= 2 * Lanes.Count)
        {
            Buffer<double> second = upper.From(top * width), first = upper.From((top - Lanes.Count) * width);
            Lanes ofFirst = Lanes.Gather(x, rows, panel.RowStart + top - Lanes.Count);
            Lanes ofSecond = Lanes.Gather(x, rows, panel.RowStart + top);
            for (int k = width - 1; k >= 0; k--)
            {
                Lanes sum = Lanes.MultiplyAdd(second.LanesAt(k * Lanes.Count), ofSecond, sums[k]);
                sums[k] = Lanes.MultiplyAdd(first.LanesAt(k * Lanes.Count), ofFirst, sum);
            }
        }

        for (; top >= 0; top -= Lanes.Count)
        {
            Buffer<double> entries = upper.From(top * width);
            Lanes known = Lanes.Gather(x, rows, panel.RowStart + top);

            // A column is zero in its own lane and those before, so what they hold until they are solved doesn't matter.
            for (int k = Math.Min(top + Lanes.Count, width) - 1; k >= top; k--)
            {
                double sum = Lanes.MultiplyAdd(entries.LanesAt(k * Lanes.Count), known, sums[k]).Sum();
                double solved = (own[k] * inverses[k]) - sum;
                own[k] = solved;
                known = Lanes.Select(Lanes.From(k - top + 1), known, new Lanes(solved));
            }

            for (int k = Math.Min(top, width) - 1; k >= 0; k--)
                sums[k] = Lanes.MultiplyAdd(entries.LanesAt(k * Lanes.Count), known, sums[k]);
        }
    }
}
