using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The interior point's start for a nonlinear problem. It stays near the problem's point, where F is known to be defined, and
/// gives the multipliers the size of F.
/// </summary>
internal sealed class NonlinearStart(Problem problem, NewtonSystem system, Limits limits, BoundBarrier barrier)
{
    // It is this fraction of 1 + |x| inside the bounds. Further in is better centred, but F may be very different there.
    private const double Margin = 0.1;

    // Keeps the multipliers positive when F is next to zero.
    private const double LeastScale = 1e-8;

    private readonly Buffer<double> _value = problem.NewVector();

    /// <summary>Writes the starting point, and starts the barrier there.</summary>
    /// <returns>False if F is undefined there.</returns>
    public bool TryFind(Buffer<double> point)
    {
        for (int i = 0; i < problem.Size; i++)
        {
            double margin = Math.Min(Margin * (1 + Math.Abs(problem.X[i])), (limits.Upper[i] - limits.Lower[i]) / 2);
            point[i] = Math.Min(Math.Max(problem.X[i], limits.Lower[i] + margin), limits.Upper[i] - margin);
        }

        if (!problem.Evaluate(point, _value))
            return false;
        Buffer<double> units = system.Equilibration.Units;
        double scale = LeastScale;
        for (int i = 0; i < problem.Size; i++)
            scale = Math.Max(scale, Math.Max(Math.Abs(_value[i]), Math.Abs(problem.F[i])) * units[i]);
        for (int i = 0; i < problem.Size; i++)
            barrier.Start(i, point[i] - limits.Lower[i], limits.Upper[i] - point[i], scale / units[i], scale * units[i]);
        return true;
    }
}
