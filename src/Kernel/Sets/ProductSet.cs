namespace ViRealtime.Sets;

/// <summary>Sets side by side: the first holds the first coordinates, the second the next, and so on.</summary>
/// <param name="sets">The factors.</param>
public sealed class ProductSet(params IReadOnlyList<ConvexSet> sets) : ConvexSet(sets.Sum(set => set.Dimension))
{
    private readonly ConvexSet[] _sets = [.. sets];

    /// <inheritdoc/>
    public override bool IsBounded => Array.TrueForAll(_sets, set => set.IsBounded);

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
        for (int i = 0, first = 0; i < _sets.Length; first += _sets[i++].Dimension)
            _sets[i].MinimizeLinear(cost.Slice(first, _sets[i].Dimension), x.Slice(first, _sets[i].Dimension));
    }

    internal override double Residual(ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> residual)
    {
        double largest = 0;
        for (int i = 0, first = 0; i < _sets.Length; first += _sets[i++].Dimension)
        {
            Range part = first..(first + _sets[i].Dimension);
            largest = Math.Max(largest, _sets[i].Residual(x[part], f[part], residual[part]));
        }

        return largest;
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
