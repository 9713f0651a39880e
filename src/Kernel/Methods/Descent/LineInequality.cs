using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>The one-dimensional inequality of Hammond and Magnanti's methods: go along a line until F stops pushing that way.</summary>
internal sealed class LineInequality(Problem problem)
{
    private const int MostTrials = 200;
    private const double Accuracy = 1e-10;

    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();
    private double _guess = 1;

    public void Reset() => _guess = 1;

    /// <summary>
    /// Moves to x − θ·direction where φ(θ) = gauge·F falls to zero, or to θ = <paramref name="longest"/> if it does not.
    /// The secant is exact for an affine F, and bisection guards it for any other.
    /// </summary>
    public Outcome Move(ReadOnlySpan<double> direction, ReadOnlySpan<double> gauge, double longest)
    {
        double first = Vectors.Dot(gauge, problem.F), low = 0, high = double.PositiveInfinity;
        if (!(first > 0))
            return Outcome.Stuck;

        (double Theta, double Phi) last = (0, first);
        double theta = double.IsFinite(longest) ? longest : _guess;
        for (int trial = 0; trial < MostTrials; trial++)
        {
            Vectors.AddScaled(problem.X, -theta, direction, _point);
            double phi = problem.Evaluate(_point, _value) ? Vectors.Dot(gauge, _value) : double.NaN;
            (low, high) = phi > 0 ? (theta, high) : (low, theta);
            if (Math.Abs(phi) <= Accuracy * first || low == longest || (high - low <= Accuracy * low && !double.IsNaN(phi)))
            {
                _guess = theta;
                problem.Accept(_point, _value);
                return Outcome.Moved;
            }

            double secant = theta - (phi * (theta - last.Theta) / (phi - last.Phi));
            last = double.IsNaN(phi) ? last : (theta, phi);
            theta = secant > low && secant < high && trial % 4 != 3 ? secant : double.IsFinite(high) ? (low + high) / 2 : 4 * low;
        }

        Vectors.AddScaled(problem.X, -low, direction, _point);
        return low > 0 ? problem.MoveTo(_point) : Outcome.Undefined;
    }
}
