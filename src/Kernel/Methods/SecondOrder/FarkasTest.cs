using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Tests whether the iterates of an affine problem have run off along a ray d of the box with d·F(x) &lt; 0 at every x in it.
/// A solution needs d·F ≥ 0, so then there is none.
/// </summary>
internal sealed class FarkasTest(Problem problem, Linearization linear) : Iteration
{
    // Mᵀd counts as zero if changing M's entries by this share would make it so.
    private const double Rounding = 1e-12;

    private readonly Buffer<double> _ray = problem.NewVector();
    private readonly Buffer<double> _offset = problem.NewVector();

    public override Outcome Step()
    {
        var box = (Box)problem.Set;
        _ray.Span.Clear();
        if (!problem.IsAffine || !problem.Evaluate(_ray, _offset))
            return Outcome.Stuck;
        double size = Vectors.Largest(problem.X);
        for (int i = 0; i < problem.Size; i++)
        {
            bool isOpen = double.IsInfinity(problem.X[i] > 0 ? box.Upper[i] : box.Lower[i]);
            _ray[i] = isOpen && Math.Abs(problem.X[i]) > 1e-9 * size ? problem.X[i] / size : 0;
        }

        // The greatest d·F over the box.
        double greatest = Vectors.Dot(_ray, _offset), terms = 0;
        for (int j = 0; j < problem.Size; j++)
        {
            double slope = 0, magnitude = 0;
            for (int i = 0; i < problem.Size; i++)
                (slope, magnitude) = (slope + (_ray[i] * linear.Row(i)[j]), magnitude + Math.Abs(_ray[i] * linear.Row(i)[j]));
            double bound = slope > 0 ? box.Upper[j] : box.Lower[j];
            greatest += double.IsFinite(bound) || Math.Abs(slope) > Rounding * magnitude ? slope * bound : 0;
            terms += Math.Abs(_ray[j] * _offset[j]);
        }

        return greatest < -1e-6 * terms ? Outcome.NoSolution : Outcome.Stuck;
    }
}
