using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Sets;

/// <summary>The directions along which a polyhedron has no end: the same constraints, with every limit at zero.</summary>
internal static class RecessionCone
{
    // A projection onto the cone that is shorter than this fraction of the vector projected is zero but for rounding.
    private const double LongestRayByRounding = 1e-9;

    /// <summary>
    /// Whether the cone holds only the origin, so that the polyhedron is bounded. A vector projects onto the origin if it makes
    /// an acute angle with no ray. Any ray that leaves a face makes one with the sum of the inward normals. Any other is part of
    /// a line, and one half of that makes one with a random vector.
    /// </summary>
    public static bool IsOnlyTheOrigin(LinearConstraints polyhedron)
    {
        var cone = new LinearConstraints(polyhedron.Dimension);
        double[] inward = new double[cone.Dimension], scattered = new double[cone.Dimension];
        var random = new Random(1);
        for (int i = 0; i < cone.Dimension; i++)
        {
            cone.Lower[i] = double.IsFinite(polyhedron.Lower[i]) ? 0 : polyhedron.Lower[i];
            cone.Upper[i] = double.IsFinite(polyhedron.Upper[i]) ? 0 : polyhedron.Upper[i];
            inward[i] = (cone.Lower[i] == 0 ? 1 : 0) - (cone.Upper[i] == 0 ? 1 : 0);
            scattered[i] = (2 * random.NextDouble()) - 1;
        }

        foreach (LinearRow row in polyhedron.Rows)
        {
            cone.Rows.Add(row with { Limit = 0 });
            row.AddTo(inward, row.IsEquality ? 0 : -1);
        }

        // A ray may leave a face at an angle too small to show, so both halves of a line are tried.
        double[] opposite = Array.ConvertAll(scattered, value => -value);
        using var pool = new BufferPool();
        var projector = Projector.Create(cone, pool, isSeldom: true);
        foreach (double[] direction in (double[][])[inward, scattered, opposite])
        {
            double longest = LongestRayByRounding * Math.Max(1, Vectors.Largest(direction));
            if (projector.Solve(direction) != ProjectionStatus.Solved || Vectors.Largest(direction) > longest)
                return false;
        }

        return true;
    }
}
