using ViRealtime.Memory;

namespace ViRealtime.Sets;

/// <summary>Sets side by side: the first holds the first coordinates, the second the next, and so on.</summary>
/// <param name="sets">The factors.</param>
public sealed class ProductSet(params IReadOnlyList<ConvexSet> sets) : ConvexSet(sets.Sum(set => set.Dimension))
{
    private readonly ConvexSet[] _sets = [.. sets];

    /// <inheritdoc/>
    public override bool IsBounded => Array.TrueForAll(_sets, set => set.IsBounded);

    internal override int RowCount { get; } = sets.Sum(set => set.RowCount);

    internal override long PolyhedralSize { get; } = sets.Sum(set => set.PolyhedralSize);

    /// <inheritdoc/>
    public override void Project(Span<double> x)
    {
        Guard.Length(x.Length, Dimension, nameof(x));
        foreach (ConvexSet set in _sets)
        {
            set.Project(x[..set.Dimension]);
            x = x[set.Dimension..];
        }
    }

    /// <inheritdoc/>
    public override void MinimizeLinear(ReadOnlySpan<double> cost, Span<double> x)
    {
        int first = 0;
        foreach (ConvexSet set in _sets)
        {
            set.MinimizeLinear(cost.Slice(first, set.Dimension), x.Slice(first, set.Dimension));
            first += set.Dimension;
        }
    }

    internal override double Residual(
        ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> residual, Span<double> multipliers = default)
    {
        double largest = 0;
        int first = 0;
        foreach (ConvexSet set in _sets)
        {
            Range part = first..(first + set.Dimension);
            int rows = multipliers.IsEmpty ? 0 : set.RowCount;
            double norm = set.Residual(x[part], f[part], residual[part], multipliers[..rows]);
            multipliers = multipliers[rows..];
            largest = Math.Max(largest, norm);
            first += set.Dimension;
        }

        return largest;
    }

    internal override ConvexSet Unshared(BufferPool pool, Interruption interruption, bool isSeldom) =>
        new ProductSet(Array.ConvertAll(_sets, set => set.Unshared(pool, interruption, isSeldom)));

    internal override void Suggest(ReadOnlySpan<double> nearest, ReadOnlySpan<double> multipliers)
    {
        foreach (ConvexSet set in _sets)
        {
            set.Suggest(nearest[..set.Dimension], multipliers[..set.RowCount]);
            nearest = nearest[set.Dimension..];
            multipliers = multipliers[set.RowCount..];
        }
    }

    internal override bool Describe(LinearConstraints constraints, int first)
    {
        foreach (ConvexSet set in _sets)
        {
            if (!set.Describe(constraints, first))
                return false;
            first += set.Dimension;
        }

        return true;
    }
}
