using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// Follows the solution as the data moves in a straight line from values that the present active set solves to the true ones
/// (Katzenelson 1965; for programs, the parametric active-set method of Best 1996). The path is piecewise linear, and one
/// coordinate is pivoted at each corner. Unlike block pivoting it passes through singular systems, where it is the simplex
/// method.
/// </summary>
internal sealed class Homotopy(Problem problem, NewtonSystem system, ActiveSet activeSet)
{
    // The path starts about this far inside every limit, in equilibrated units. The margins differ, by the fractional parts of
    // the multiples of the golden ratio, so that no two coordinates reach their limits together.
    private const double Margin = 1e-7;
    private const double GoldenRatio = 1.618033988749895;

    // The active set's basic values at the point that the path has reached.
    private readonly Buffer<double> _reached = problem.NewVector();
    private int _lastPivoted;

    /// <summary>Starts at the problem's point, with multipliers of the size that they have there.</summary>
    public void Begin()
    {
        _lastPivoted = -1;
        for (int i = 0; i < problem.Size; i++)
        {
            double multiple = i * GoldenRatio, unit = system.Equilibration.Units[i];
            double margin = Margin * (1 + multiple - Math.Floor(multiple));
            if (activeSet.Sides[i] != ActiveSet.Free)
            {
                _reached[i] = Math.Abs(problem.F[i]) + (margin / unit);
                continue;
            }

            double least = activeSet.LeastStep[i], most = activeSet.MostStep[i];
            double inside = double.MinNative(margin * unit, (most - least) / 2);
            _reached[i] = double.MinNative(double.MaxNative(0, least + inside), most - inside);
        }
    }

    /// <summary>Goes to the next corner, and pivots there.</summary>
    /// <returns>False if rounding hides the way on.</returns>
    public bool TryPivot()
    {
        // The ratio test: how far towards the active set's own solution the path goes before a coordinate blocks it.
        int blocking = activeSet.Infeasible[0];
        double length = 1;
        foreach (int i in activeSet.Infeasible)
        {
            double ratio = (LimitCrossed(i) - _reached[i]) / (activeSet.BasicValues[i] - _reached[i]);
            if (ratio < length)
            {
                length = ratio;
                blocking = i;
            }
        }

        // The path of a monotone problem never turns back at a corner. If it seems to, the factors are too coarse.
        bool turnsBack = blocking == _lastPivoted && length <= 0;
        _lastPivoted = turnsBack ? -1 : blocking;
        if (turnsBack)
            return system.TryRegularizeMore();

        length = Math.Max(length, 0);
        Vectors.Scale(_reached, 1 - length, _reached);
        Vectors.AddScaled(_reached, length, activeSet.BasicValues.Slice(0, problem.Size), _reached);

        // A coordinate that leaves a bound starts there, and one that reaches a bound starts with no multiplier.
        _reached[blocking] = activeSet.Sides[blocking] switch
        {
            ActiveSet.Lower => activeSet.LeastStep[blocking],
            ActiveSet.Upper => activeSet.MostStep[blocking],
            _ => 0,
        };
        activeSet.Pivot(blocking);
        return true;
    }

    private double LimitCrossed(int i) => activeSet.Sides[i] == ActiveSet.Free
        ? Math.Clamp(activeSet.BasicValues[i], activeSet.LeastStep[i], activeSet.MostStep[i])
        : 0;
}
