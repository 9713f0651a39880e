using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace ViRealtime.LinearAlgebra.Sparse;

/// <summary>
/// Substitution in the kept scalar columns, whose entries are stored negated. The shortest lengths are passed as constants, so
/// that the compiler makes a version of each loop without an inner one.
/// </summary>
internal sealed class ScalarSolver(FactorStorage storage, KeptColumns kept)
{
    /// <summary>Their part of x ← L⁻¹·x.</summary>
    public void SolveForward(Buffer<double> x)
    {
        Buffer<double> lower = storage.Numbers;
        int[] rows = storage.Layout.Rows;
        for (int index = 0; index < kept.Runs; index++)
        {
            Span<KeptColumns.Column> run = kept.Run(index);
            int below = run[0].Below;
            if (below == 1)
                Forward(run, 1, lower, rows, x);
            else if (below == 2)
                Forward(run, 2, lower, rows, x);
            else if (below == 3)
                Forward(run, 3, lower, rows, x);
            else
                Forward(run, below, lower, rows, x);
        }
    }

    /// <summary>Their part of x ← U⁻¹·D⁻¹·x.</summary>
    public void SolveBackward(Buffer<double> x)
    {
        Buffer<double> upper = storage.Numbers.From(storage.UpperStart);
        int[] rows = storage.Layout.Rows;
        for (int index = kept.Runs - 1; index >= 0; index--)
        {
            Span<KeptColumns.Column> run = kept.Run(index);
            int below = run[0].Below;
            if (below == 1)
                Backward(run, 1, upper, rows, x);
            else if (below == 2)
                Backward(run, 2, upper, rows, x);
            else if (below == 3)
                Backward(run, 3, upper, rows, x);
            else
                Backward(run, below, upper, rows, x);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Forward(Span<KeptColumns.Column> run, nint below, Buffer<double> lower, int[] rows, Buffer<double> x)
    {
        foreach (ref KeptColumns.Column column in run)
        {
            double known = x[column.Index];
            ref double entry = ref lower[column.Start];
            ref int row = ref rows.At(column.Start);
            if ((below & 1) != 0)
                Spread(ref entry, ref row, 1, known, x);
            if ((below & 2) != 0)
            {
                Spread(ref entry, ref row, (below & 1) + 1, known, x);
                Spread(ref entry, ref row, (below & 1) + 2, known, x);
            }

            for (nint i = below & 3; below > 3 && i < below; i += 4)
            {
                Spread(ref entry, ref row, i + 1, known, x);
                Spread(ref entry, ref row, i + 2, known, x);
                Spread(ref entry, ref row, i + 3, known, x);
                Spread(ref entry, ref row, i + 4, known, x);
            }
        }
    }

    // The nearest rows were solved last, so they are waited for last.
    [MethodImpl(AggressiveInlining)]
    private static void Backward(Span<KeptColumns.Column> run, nint below, Buffer<double> upper, int[] rows, Buffer<double> x)
    {
        for (int index = run.Length - 1; index >= 0; index--)
        {
            ref double entry = ref upper[run[index].Start], unknown = ref x[run[index].Index];
            ref int row = ref rows.At(run[index].Start);
            double sum = unknown * entry;
            for (nint i = below; below > 3 && i > 3; i -= 4)
            {
                double far = Collect(ref entry, ref row, i - 1, Collect(ref entry, ref row, i, 0, x), x);
                sum = Collect(ref entry, ref row, i - 3, Collect(ref entry, ref row, i - 2, far, x), x) + sum;
            }

            if ((below & 2) != 0)
                sum = Collect(ref entry, ref row, (below & 1) + 1, Collect(ref entry, ref row, (below & 1) + 2, sum, x), x);
            if ((below & 1) != 0)
                sum = Collect(ref entry, ref row, 1, sum, x);
            unknown = sum;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Spread(ref double entries, ref int rows, nint i, double known, Buffer<double> x)
    {
        ref double unknown = ref x[Unsafe.Add(ref rows, i)];
        unknown = double.MultiplyAddEstimate(Unsafe.Add(ref entries, i), known, unknown);
    }

    [MethodImpl(AggressiveInlining)]
    private static double Collect(ref double entries, ref int rows, nint i, double sum, Buffer<double> x) =>
        double.MultiplyAddEstimate(Unsafe.Add(ref entries, i), x[Unsafe.Add(ref rows, i)], sum);
}
