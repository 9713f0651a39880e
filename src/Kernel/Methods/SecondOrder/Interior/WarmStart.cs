using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The interior point's start from a point that nearly solves an affine problem. Each slack s and its multiplier z keep their
/// difference, in equilibrated units, and are raised until s·z is the same μ for all (the smoothing of Chen and Harker 1993).
/// </summary>
internal sealed class WarmStart(Problem problem, NewtonSystem system, Limits limits, BoundBarrier barrier)
{
    // A point is near if its residual is under this fraction of its own length.
    private const double NearFraction = 0.5;

    // μ is this multiple of the mean of |residual·x|. With less, the first steps are blocked at once; more gives up the warmth.
    private const double GapFactor = 10;

    /// <summary>The μ that suits the problem's point, or null if that is no better a start than none.</summary>
    public double? Gap()
    {
        double gap = 0, residualSquare = 0, lengthSquare = 0;
        for (int i = 0; i < problem.Size; i++)
        {
            double unit = system.Equilibration.Units[i], x = problem.X[i], lower = limits.Lower[i], upper = limits.Upper[i];
            double residual = Math.Abs(Clamp(problem.F[i] * unit * unit, x - upper, x - lower)) / unit;
            double length = Math.Abs(x - Clamp(0, lower, upper)) / unit;
            gap += residual * double.MaxNative(length, residual);
            residualSquare += residual * residual;
            lengthSquare += length * length;
        }

        return gap > 0 && residualSquare < NearFraction * NearFraction * lengthSquare ? GapFactor * gap / problem.Size : null;
    }

    /// <summary>Writes the starting point, and starts the barrier there.</summary>
    public void Find(double gap, Buffer<double> point)
    {
        for (int i = 0; i < problem.Size; i++)
        {
            double lower = limits.Lower[i], upper = limits.Upper[i], range = upper - lower;
            point[i] = Clamp(problem.X[i], lower, upper);
            if (range == 0 || (double.IsInfinity(lower) && double.IsInfinity(upper)))
            {
                barrier.Start(i, default, default);
                continue;
            }

            double unit = system.Equilibration.Units[i], f = problem.F[i] * unit;
            double fromLower = ((point[i] - lower) / unit) - f, fromUpper = ((upper - point[i]) / unit) + f;
            bool isLower = fromLower < fromUpper;
            double near = double.MinNative(unit * Smooth(isLower ? fromLower : fromUpper, gap), range / 2);
            double below = isLower ? near : range - near, above = isLower ? range - near : near;
            point[i] = isLower ? lower + near : upper - near;
            barrier.Start(i, (below, gap / below), (above, gap / above));
        }
    }

    private static double Clamp(double value, double least, double most) =>
        double.MinNative(double.MaxNative(value, least), most);

    // The positive s with s − z = difference and s·z = μ, in the form that does not cancel.
    private static double Smooth(double difference, double gap)
    {
        double root = Math.Sqrt((difference * difference) + (4 * gap));
        return difference > 0 ? (difference + root) / 2 : 2 * gap / (root - difference);
    }
}
