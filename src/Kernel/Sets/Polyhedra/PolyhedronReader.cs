namespace ViRealtime.Sets;

/// <summary>Checks and copies what a <see cref="Polyhedron"/> is created from. Each complaint names its row.</summary>
internal static class PolyhedronReader
{
    public static LinearConstraints ReadDense(
        Box bounds, IEnumerable<(double[], double)> inequalities, IEnumerable<(double[], double)> equations)
    {
        ArgumentNullException.ThrowIfNull(inequalities);
        LinearConstraints constraints = ReadBounds(bounds);
        foreach (bool isEquality in (bool[])[false, true])
        {
            int index = 0;
            foreach ((double[] normal, double limit) in isEquality ? equations : inequalities)
            {
                string name = $"{NameOf(isEquality, index)}.normal";
                var row = LinearRow.Of(Guard.Finite(normal, bounds.Dimension, name), limit, isEquality);
                Add(constraints, (row.Columns, row.Values, limit), isEquality, index);
                index++;
            }
        }

        return constraints;
    }

    public static LinearConstraints ReadSparse(
        Box bounds, IEnumerable<(int[], double[], double)> inequalities, IEnumerable<(int[], double[], double)> equations)
    {
        ArgumentNullException.ThrowIfNull(inequalities);
        LinearConstraints constraints = ReadBounds(bounds);
        foreach (bool isEquality in (bool[])[false, true])
        {
            int index = 0;
            foreach ((int[], double[], double) row in isEquality ? equations : inequalities)
            {
                Add(constraints, row, isEquality, index);
                index++;
            }
        }

        return constraints;
    }

    private static LinearConstraints ReadBounds(Box bounds)
    {
        ArgumentNullException.ThrowIfNull(bounds);
        var constraints = new LinearConstraints(bounds.Dimension);
        for (int i = 0; i < bounds.Dimension; i++)
        {
            if (bounds.Lower[i] > -LinearRow.NoLimit)
                constraints.Lower[i] = bounds.Lower[i];
            if (bounds.Upper[i] < LinearRow.NoLimit)
                constraints.Upper[i] = bounds.Upper[i];
        }

        return constraints;
    }

    private static void Add(
        LinearConstraints constraints, (int[] Indices, double[] Values, double Limit) given, bool isEquality, int index)
    {
        string? fault = LinearRow.Read(given.Indices, given.Values, given.Limit, isEquality, constraints.Dimension, out var row);
        if (fault is not null)
            throw new ArgumentException(NameOf(isEquality, index) + fault);
        constraints.Rows.Add(row);
    }

    private static string NameOf(bool isEquality, int index) => $"{(isEquality ? "equations" : "inequalities")}[{index}]";
}
