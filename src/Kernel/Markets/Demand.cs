namespace ViRealtime.Markets;

/// <summary>A zone's price p as a function of its consumption D.</summary>
public readonly record struct Demand
{
    private Demand(Curve curve, double first, double second, double elasticity) =>
        (Curve, First, Second, Elasticity) = (curve, first, second, elasticity);

    internal Curve Curve { get; }

    /// <summary>The intercept, or the quantity.</summary>
    internal double First { get; }

    /// <summary>The slope, or the price.</summary>
    internal double Second { get; }

    internal double Elasticity { get; }

    /// <summary>p = intercept − slope · D.</summary>
    public static Demand Linear(double intercept, double slope) => new(Curve.Linear, intercept, slope, 0);

    /// <summary>The straight line through a point, with a positive elasticity there.</summary>
    public static Demand LinearThrough(double quantity, double price, double elasticity) => new(Curve.LinearThrough, quantity, price, elasticity);

    /// <summary>p = price · (D / quantity)^(−1/elasticity).</summary>
    public static Demand Isoelastic(double quantity, double price, double elasticity) => new(Curve.Isoelastic, quantity, price, elasticity);
}

/// <summary>The forms of <see cref="Demand"/>.</summary>
internal enum Curve
{
    Linear,
    LinearThrough,
    Isoelastic,
}
