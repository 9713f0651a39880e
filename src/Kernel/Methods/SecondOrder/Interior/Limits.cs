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

    public bool IsFixed(int i) => Lower[i] == Upper[i];

    /// <summary>Reads the box, which updates may have changed.</summary>
    public void Read()
    {
        var box = (Box)problem.Set;
        for (int i = 0; i < problem.Size; i++)
        {
            Lower[i] = box.Lower[i] > -LinearRow.NoLimit ? box.Lower[i] : double.NegativeInfinity;
            Upper[i] = box.Upper[i] < LinearRow.NoLimit ? box.Upper[i] : double.PositiveInfinity;
        }
    }
}
