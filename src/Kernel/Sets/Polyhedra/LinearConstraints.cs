namespace ViRealtime.Sets;

/// <summary>A polyhedral set as bounds on the coordinates, and rows normal·x ≤ limit or normal·x = limit.</summary>
internal sealed class LinearConstraints(int dimension)
{
    public int Dimension => dimension;

    public double[] Lower { get; } = [.. Enumerable.Repeat(double.NegativeInfinity, dimension)];

    public double[] Upper { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, dimension)];

    /// <summary>A row for each of the set's multipliers, in their order.</summary>
    public List<LinearRow> Rows { get; } = [];

    /// <summary>n·(n + m), for m rows: about the numbers that a dense projector holds, and passes over in each step.</summary>
    public long DenseSize => dimension * ((long)dimension + Rows.Count);

    /// <summary>Whether the sparse projector has failed on it, as it can where rows are nearly dependent.</summary>
    public bool NeedsDenseProjector { get; set; }

    /// <summary>The entries of all the normals.</summary>
    public long EntryCount
    {
        get
        {
            long count = 0;
            foreach (LinearRow row in Rows)
                count += row.Columns.Length;
            return count;
        }
    }

    public static LinearConstraints? Of(ConvexSet set)
    {
        var constraints = new LinearConstraints(set.Dimension);
        return set.Describe(constraints, 0) ? constraints : null;
    }

    /// <summary>Moves a point within the bounds.</summary>
    public void Clamp(Span<double> x)
    {
        for (int i = 0; i < x.Length; i++)
            x[i] = Math.Clamp(x[i], Lower[i], Upper[i]);
    }

    /// <summary>The most by which a point misses a row.</summary>
    public double Violation(ReadOnlySpan<double> x)
    {
        double worst = 0;
        foreach (LinearRow row in Rows)
        {
            double excess = row.Dot(x) - row.Limit;
            worst = Math.Max(worst, row.IsEquality ? Math.Abs(excess) : excess);
        }

        return worst;
    }
}
