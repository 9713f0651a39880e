using ViRealtime.LinearAlgebra;

namespace ViRealtime.Sets;

/// <summary>The points with normal·x ≤ limit.</summary>
public sealed class HalfSpace : ConvexSet
{
    private readonly double[] _normal;
    private readonly double _limit;
    private readonly double _square;

    /// <summary>Copies the normal. If that is zero, or the limit is 1e20 or more, the set is the whole space.</summary>
    /// <exception cref="ArgumentException">A number is not finite, or the normal is zero and the limit negative.</exception>
    public HalfSpace(ReadOnlySpan<double> normal, double limit)
        : base(normal.Length)
    {
        Guard.That(limit > double.NegativeInfinity, "limit is not finite");
        _normal = Guard.Finite(normal, normal.Length, nameof(normal));
        bool isZero = Vectors.Largest(normal) == 0;
        if (isZero && limit < 0)
            throw new ArgumentException($"normal is all zeros and the limit is {limit}, so the set is empty");
        if (isZero || limit >= LinearRow.NoLimit)
        {
            _limit = double.PositiveInfinity;
            return;
        }

        _square = Guard.Positive(Vectors.Square(normal), "the length of normal");
        _limit = limit;
    }

    internal override int RowCount => 1;

    /// <inheritdoc/>
    public override void Project(Span<double> x) => Project(x, []);

    internal override double Project(Span<double> x, Span<double> multipliers)
    {
        double excess = Vectors.Dot(_normal, x) - _limit;
        multipliers.Fill(excess > 0 ? excess / _square : 0);
        if (!(excess > 0))
            return 0;
        Vectors.AddScaled(x, -excess / _square, _normal, x);
        return Rounding * excess / Math.Sqrt(_square);
    }

    internal override bool Describe(LinearConstraints constraints, int first)
    {
        LinearRow row = double.IsFinite(_limit) ? LinearRow.Of(_normal, _limit, isEquality: false) : LinearRow.Idle;
        constraints.Rows.Add(row with { First = first });
        return true;
    }
}
