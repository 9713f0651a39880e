using ViRealtime.LinearAlgebra;
using ViRealtime.Simd;

namespace ViRealtime.Sets;

/// <summary>Bounds on each coordinate, of which any may be infinite.</summary>
public sealed class Box : ConvexSet
{
    /// <summary>Copies the bounds.</summary>
    /// <exception cref="ArgumentException">The lengths differ, or a bound is NaN or crosses the other.</exception>
    public Box(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
        : base(lower.Length)
    {
        Guard.Length(upper.Length, lower.Length, nameof(upper));
        Lower = lower.ToArray();
        Upper = upper.ToArray();
        for (int i = 0; i < lower.Length; i++)
        {
            if (Fault(lower[i], upper[i]) is { } fault)
                throw new ArgumentException($"lower[{i}] and upper[{i}]: {fault}");
        }
    }

    /// <inheritdoc/>
    public override bool IsBounded => Vectors.IsFinite(Lower) && Vectors.IsFinite(Upper);

    internal double[] Lower { get; }

    internal double[] Upper { get; }

    internal bool IsFree =>
        !Lower.AsSpan().ContainsAnyExcept(double.NegativeInfinity) && !Upper.AsSpan().ContainsAnyExcept(double.PositiveInfinity);

    /// <summary>The whole space, on which a variational inequality is the equation F(x) = 0.</summary>
    public static Box Free(int dimension) => Uniform(dimension, double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>x ≥ 0, on which a variational inequality is a complementarity problem.</summary>
    public static Box Orthant(int dimension) => Uniform(dimension, 0, double.PositiveInfinity);

    /// <summary>The same bounds on every coordinate.</summary>
    public static Box Uniform(int dimension, double lower, double upper) =>
        new([.. Enumerable.Repeat(lower, dimension)], [.. Enumerable.Repeat(upper, dimension)]);

    /// <inheritdoc/>
    public override void Project(Span<double> x)
    {
        Guard.Length(x.Length, Dimension, nameof(x));
        Span<Lanes> blocks = Vectors.Blocks(x), lower = Vectors.Blocks(Lower.AsSpan()), upper = Vectors.Blocks(Upper.AsSpan());
        for (int i = 0; i < blocks.Length; i++)
            blocks[i] = Lanes.Clamp(blocks[i], lower[i], upper[i]);
        for (int i = blocks.Length * Lanes.Count; i < x.Length; i++)
            x[i] = Math.Clamp(x[i], Lower[i], Upper[i]);
    }

    /// <inheritdoc/>
    public override void MinimizeLinear(ReadOnlySpan<double> cost, Span<double> x)
    {
        if (!IsBounded)
            base.MinimizeLinear(cost, x);
        for (int i = 0; i < Dimension; i++)
            x[i] = cost[i] < 0 ? Upper[i] : Lower[i];
    }

    internal static string? Fault(double lower, double upper)
    {
        if (double.IsNaN(lower) || double.IsNaN(upper))
            return "a bound is not a number";
        return lower > upper || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper) ? "the bounds cross" : null;
    }

    // On a box, x − P(x − f) is f clamped between x − upper and x − lower. That form loses no digit of f, however large x is.
    internal override double Residual(
        ReadOnlySpan<double> x, ReadOnlySpan<double> f, Span<double> residual, Span<double> multipliers = default)
    {
        ReadOnlySpan<Lanes> point = Vectors.Blocks(x), value = Vectors.Blocks(f);
        Span<Lanes> blocks = Vectors.Blocks(residual);
        Span<Lanes> lower = Vectors.Blocks(Lower.AsSpan()), upper = Vectors.Blocks(Upper.AsSpan());
        for (int i = 0; i < blocks.Length; i++)
            blocks[i] = Lanes.Clamp(value[i], point[i] - upper[i], point[i] - lower[i]);
        for (int i = blocks.Length * Lanes.Count; i < x.Length; i++)
            residual[i] = Math.Clamp(f[i], x[i] - Upper[i], x[i] - Lower[i]);
        return Vectors.Largest(residual);
    }

    internal override bool Describe(LinearConstraints constraints, int first)
    {
        Lower.CopyTo(constraints.Lower, first);
        Upper.CopyTo(constraints.Upper, first);
        return true;
    }
}
