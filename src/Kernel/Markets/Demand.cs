namespace ViRealtime.Markets;

/// <summary>A zone's inverse demand curve: its price p as a function of its consumption D.</summary>
public readonly record struct Demand
{
    private Demand(Curve curve, double first, double second, double elasticity)
    {
        Curve = curve;
        First = first;
        Second = second;
        Elasticity = elasticity;
    }

    internal Curve Curve { get; }

    /// <summary>The intercept of a <see cref="Curve.Linear"/> curve, or the quantity of another.</summary>
    internal double First { get; }

    /// <summary>The slope of a <see cref="Curve.Linear"/> curve, or the price that another goes through.</summary>
    internal double Second { get; }

    internal double Elasticity { get; }

    /// <summary>p = intercept − slope · D.</summary>
    public static Demand Linear(double intercept, double slope) => new(Curve.Linear, intercept, slope, 0);

    /// <summary>The straight line through a point, with a positive elasticity there.</summary>
    public static Demand LinearThrough(double quantity, double price, double elasticity) =>
        new(Curve.LinearThrough, quantity, price, elasticity);

    /// <summary>p = price · (D / quantity)^(−1/elasticity).</summary>
    public static Demand Isoelastic(double quantity, double price, double elasticity) =>
        new(Curve.Isoelastic, quantity, price, elasticity);

    /// <summary>A load of any sign that does not respond to the price, between the market's price floor and cap.</summary>
    public static Demand Fixed(double quantity) => new(Curve.Fixed, quantity, 0, 0);
}

/// <summary>The forms of <see cref="Demand"/>. The values are part of stored fingerprints, and never change.</summary>
internal enum Curve
{
    Linear = 0,
    LinearThrough = 1,
    Isoelastic = 2,
    Fixed = 3,
}
