using System.Numerics.Tensors;
using ViRealtime.LinearAlgebra;
using ViRealtime.Simd;

namespace ViRealtime.Sets;

/// <summary>The points x ≥ 0 whose coordinates add up to a total.</summary>
/// <param name="dimension">The number of coordinates.</param>
/// <param name="total">Their sum, from 0.</param>
public sealed class Simplex(int dimension, double total = 1) : ConvexSet(dimension)
{
    private readonly double _total = total == 0 ? 0 : Guard.Positive(total, nameof(total));

    /// <inheritdoc/>
    public override bool IsBounded => true;

    /// <inheritdoc/>
    public override void Project(Span<double> x)
    {
        Guard.Length(x.Length, Dimension, nameof(x));

        // Michelot's method: raise a threshold until what stands above it adds up to the total. It needs no sorting.
        // Measuring from the largest coordinate keeps the total from being lost in rounding.
        TensorPrimitives.Subtract(x, TensorPrimitives.Max<double>(x), x);
        double threshold = -_total;
        for (double before = Dimension + 1; Above(x, threshold, out double sum) is > 0 and var count && count < before; before = count)
            threshold = (sum - _total) / count;
        TensorPrimitives.Subtract(x, threshold, x);
        TensorPrimitives.Max(x, 0, x);
    }

    /// <inheritdoc/>
    public override void MinimizeLinear(ReadOnlySpan<double> cost, Span<double> x)
    {
        int cheapest = TensorPrimitives.IndexOfMin(cost);
        x.Clear();
        x[cheapest] = _total;
    }

    internal override bool Describe(LinearConstraints constraints, int first)
    {
        constraints.Lower.AsSpan(first, Dimension).Clear();
        constraints.Rows.Add(new LinearRow(first, [.. Enumerable.Repeat(1.0, Dimension)], _total, IsEquality: true));
        return true;
    }

    private static double Above(ReadOnlySpan<double> x, double threshold, out double sum)
    {
        Lanes sums = default, counts = default;
        foreach (Lanes block in Vectors.Blocks(x))
        {
            var above = Lanes.GreaterThan(block, new Lanes(threshold));
            sums += above & block;
            counts += above & new Lanes(1);
        }

        (sum, double count) = (sums.Sum(), counts.Sum());
        foreach (double value in x[(x.Length / Lanes.Count * Lanes.Count)..])
            (sum, count) = value > threshold ? (sum + value, count + 1) : (sum, count);
        return count;
    }
}
