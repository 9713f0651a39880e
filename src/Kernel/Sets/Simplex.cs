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

    internal override int RowCount => 1;

    /// <inheritdoc/>
    public override void Project(Span<double> x) => Project(x, []);

    /// <inheritdoc/>
    public override void MinimizeLinear(ReadOnlySpan<double> cost, Span<double> x)
    {
        int cheapest = TensorPrimitives.IndexOfMin(cost);
        x.Clear();
        x[cheapest] = _total;
    }

    internal override double Project(Span<double> x, Span<double> multipliers)
    {
        Guard.Length(x.Length, Dimension, nameof(x));

        // The projection is max(x − threshold, 0), for the threshold that makes it add up to the total. Michelot's method (1986)
        // finds that without sorting: it fits the threshold to the coordinates above it, until no more of them drop out.
        // Measuring from the largest coordinate keeps the total from being lost in rounding.
        double largest = TensorPrimitives.Max<double>(x);
        TensorPrimitives.Subtract(x, largest, x);
        double threshold = -_total, lastCount = Dimension + 1;
        while (true)
        {
            (double sum, double count) = Above(x, threshold);
            if (count == 0 || count >= lastCount)
                break;
            threshold = (sum - _total) / count;
            lastCount = count;
        }

        TensorPrimitives.Subtract(x, threshold, x);
        TensorPrimitives.Max(x, 0, x);
        multipliers.Fill(largest + threshold);
        return 0;
    }

    internal override bool Describe(LinearConstraints constraints, int first)
    {
        constraints.Lower.AsSpan(first, Dimension).Clear();
        var sum = LinearRow.Of([.. Enumerable.Repeat(1.0, Dimension)], _total, isEquality: true);
        constraints.Rows.Add(sum with { First = first });
        return true;
    }

    // The sum and the number of the coordinates above a threshold.
    private static (double Sum, double Count) Above(ReadOnlySpan<double> x, double threshold)
    {
        Lanes sums = default, counts = default;
        foreach (Lanes block in Vectors.Blocks(x))
        {
            var above = Lanes.GreaterThan(block, new Lanes(threshold));
            sums += above & block;
            counts += above & new Lanes(1);
        }

        double sum = sums.Sum(), count = counts.Sum();
        foreach (double value in x[(x.Length / Lanes.Count * Lanes.Count)..])
        {
            if (value > threshold)
            {
                sum += value;
                count++;
            }
        }

        return (sum, count);
    }
}
