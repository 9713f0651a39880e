namespace ViRealtime.Sets;

/// <summary>A polyhedral set as bounds on the coordinates, and rows normal·x ≤ limit or normal·x = limit.</summary>
internal sealed class LinearConstraints(int dimension)
{
    public double[] Lower { get; } = [.. Enumerable.Repeat(double.NegativeInfinity, dimension)];

    public double[] Upper { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, dimension)];

    public List<LinearRow> Rows { get; } = [];

    public static LinearConstraints? Of(ConvexSet set)
    {
        var constraints = new LinearConstraints(set.Dimension);
        return set.Describe(constraints, 0) ? constraints : null;
    }
}

/// <summary>One linear constraint, whose normal starts at coordinate <paramref name="First"/> and is zero elsewhere.</summary>
internal readonly record struct LinearRow(int First, double[] Normal, double Limit, bool IsEquality);
