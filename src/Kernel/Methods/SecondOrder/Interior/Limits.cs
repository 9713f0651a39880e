using ViRealtime.Memory;
using ViRealtime.Sets;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// A box's bounds as the interior point sees them: one of 1e20 or more, as programs' files write none, is none.
/// </summary>
internal sealed class Limits(Problem problem)
{
    public Buffer<double> Lower { get; } = problem.Pool.RentColumn(problem.Size);

    public Buffer<double> Upper { get; } = problem.Pool.RentColumn(problem.Size);

    /// <summary>For a fixed coordinate, the side of the box that it is at, as in <see cref="ActiveSet.Sides"/>.</summary>
    public Buffer<double> Sides { get; } = problem.Pool.RentColumn(problem.Size);

    public static double OfLower(double bound) => bound > -LinearRow.NoLimit ? bound : double.NegativeInfinity;

    public static double OfUpper(double bound) => bound < LinearRow.NoLimit ? bound : double.PositiveInfinity;

    public bool IsFixed(int i) => Lower[i] == Upper[i];

    /// <summary>Reads the box, which updates may have changed.</summary>
    public void Read()
    {
        var box = (Box)problem.Set;
        Sides.Span.Fill(ActiveSet.Lower);
        for (int i = 0; i < problem.Size; i++)
        {
            Lower[i] = OfLower(box.Lower[i]);
            Upper[i] = OfUpper(box.Upper[i]);
        }
    }

    /// <summary>Fixes a coordinate at one of its bounds, until the box is next read.</summary>
    public void Hold(int i, double side)
    {
        double bound = side == ActiveSet.Lower ? Lower[i] : Upper[i];
        Lower[i] = bound;
        Upper[i] = bound;
        Sides[i] = side;
    }
}
