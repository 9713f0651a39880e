using ViRealtime.LinearAlgebra;

namespace ViRealtime.Sets;

/// <summary>One linear constraint: normal·x ≤ limit, or normal·x = limit.</summary>
/// <param name="Columns">Where the normal is not zero, in ascending order, counted from <see cref="First"/>.</param>
/// <param name="Values">The normal's entries there.</param>
/// <param name="Limit">The right side.</param>
/// <param name="IsEquality">Whether it is an equation.</param>
internal readonly record struct LinearRow(int[] Columns, double[] Values, double Limit, bool IsEquality)
{
    /// <summary>A limit or bound of this size or more is none, as in the files of linear and quadratic programs.</summary>
    public const double NoLimit = 1e20;

    /// <summary>What stands for a row that every point meets, so that the others keep their numbers.</summary>
    public static readonly LinearRow Idle = new([], [], 0, IsEquality: false);

    /// <summary>The first coordinate of the row's set, within a product.</summary>
    public int First { get; init; }

    /// <summary>This row is the user's times this factor, and so the user's multiplier is this row's times it.</summary>
    public double Scale { get; init; } = 1;

    public bool IsIdle => Columns.Length == 0;

    /// <summary>
    /// Checks and copies a user's row. A power of two, which rounds nothing, brings the normal's length near to 1.
    /// </summary>
    /// <param name="indices">The coordinates that have values, in any order. A repeated one's values add up.</param>
    /// <param name="values">The normal's entries there.</param>
    /// <param name="limit">The right side.</param>
    /// <param name="isEquality">Whether it is an equation.</param>
    /// <param name="dimension">The number of coordinates.</param>
    /// <param name="row">The row.</param>
    /// <returns>Null, or what is wrong with the row, as words that follow its name.</returns>
    public static string? Read(int[] indices, double[] values, double limit, bool isEquality, int dimension, out LinearRow row)
    {
        row = Idle;
        if (FaultOfNormal(indices, values, dimension) is { } fault)
            return fault;
        if (double.IsNaN(limit) || (double.IsNegativeInfinity(limit) && !isEquality))
            return ".limit is not finite";
        if (isEquality && Math.Abs(limit) >= NoLimit)
            return " has no limit, and an equation needs one of a size under 1e20";
        if (limit >= NoLimit)
            return null;

        (int[] columns, double[] normal) = Merge(indices, values);
        bool isMetByZero = isEquality ? limit == 0 : limit >= 0;
        if (columns.Length == 0)
            return isMetByZero ? null : $" is all zeros and has the limit {limit}, so the polyhedron is empty";

        // The first scaling keeps the length from overflowing.
        double scale = Math.ScaleB(1, -Math.ILogB(Vectors.Largest(normal)));
        Vectors.Scale(normal, scale, normal);
        double length = Vectors.Norm(normal);
        if (!double.IsFinite(length) || !double.IsFinite(scale * limit) || scale == 0)
            return " is too large or too small to be scaled";
        double rest = Math.ScaleB(1, -(int)Math.Round(Math.Log2(length)));
        Vectors.Scale(normal, rest, normal);
        row = new LinearRow(columns, normal, limit * scale * rest, isEquality) { Scale = scale * rest };
        return null;
    }

    /// <summary>The row of a dense normal, as it stands.</summary>
    public static LinearRow Of(ReadOnlySpan<double> normal, double limit, bool isEquality)
    {
        var columns = new int[normal.Length - normal.Count(0.0)];
        var values = new double[columns.Length];
        for (int column = 0, at = 0; column < normal.Length; column++)
        {
            if (normal[column] == 0)
                continue;
            columns[at] = column;
            values[at] = normal[column];
            at++;
        }

        return new LinearRow(columns, values, limit, isEquality);
    }

    /// <summary>normal·x.</summary>
    public double Dot(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int i = 0; i < Columns.Length; i++)
            sum += Values[i] * x[First + Columns[i]];
        return sum;
    }

    /// <summary>Adds a multiple of the normal to a vector.</summary>
    public void AddTo(Span<double> vector, double factor)
    {
        for (int i = 0; i < Columns.Length; i++)
            vector[First + Columns[i]] += factor * Values[i];
    }

    private static string? FaultOfNormal(int[] indices, double[] values, int dimension)
    {
        if (indices is null || values is null)
            return " needs both indices and values";
        if (indices.Length != values.Length)
            return $" has {indices.Length} indices and {values.Length} values";
        for (int i = 0; i < indices.Length; i++)
        {
            if ((uint)indices[i] >= dimension)
                return $".indices[{i}] is {indices[i]}, and must be from 0 to {dimension - 1}";
            if (!double.IsFinite(values[i]))
                return $".values[{i}] is not finite";
        }

        return null;
    }

    // Sorts a copy of the entries, adds up those of one column, and leaves out the zeros.
    private static (int[] Columns, double[] Values) Merge(int[] indices, double[] values)
    {
        int[] columns = [.. indices];
        double[] sums = [.. values];
        Array.Sort(columns, sums);
        int count = 0;
        for (int i = 0; i < columns.Length; i++)
        {
            if (i + 1 < columns.Length && columns[i + 1] == columns[i])
            {
                sums[i + 1] += sums[i];
            }
            else if (sums[i] != 0)
            {
                columns[count] = columns[i];
                sums[count] = sums[i];
                count++;
            }
        }

        Array.Resize(ref columns, count);
        Array.Resize(ref sums, count);
        return (columns, sums);
    }
}
