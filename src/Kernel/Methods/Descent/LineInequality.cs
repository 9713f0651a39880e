using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The exact line search of Hammond and Magnanti's methods. There is no objective to minimize, so it solves the variational
/// inequality on the line: it goes on until F no longer favours going further.
/// </summary>
internal sealed class LineInequality(Problem problem)
{
    // Each trial costs an evaluation of F. The search ends when φ, or the bracket's width, has fallen to this fraction.
    private const int MostTrials = 200;
    private const double Accuracy = 1e-10;

    // One trial in this many is a bisection, in case the secants creep up on the root from one side.
    private const int BisectionPeriod = 4;

    // The factor on θ until the root is bracketed. A larger one brackets it sooner, but more loosely.
    private const double Expansion = 4;

    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();
    private double _guess = 1;

    // Where a search stood when time ran out.
    private Bracket? _paused;

    public void Reset()
    {
        _guess = 1;
        _paused = null;
    }

    /// <summary>
    /// Moves to x − θ·direction where φ(θ) = normal·F falls to zero, or to θ = <paramref name="longest"/> if it does not.
    /// The secant is exact for an affine F, and bisection guards it for any other.
    /// </summary>
    public Outcome Move(ReadOnlySpan<double> direction, ReadOnlySpan<double> normal, double longest)
    {
        double first = Vectors.Dot(normal, problem.F);
        if (!(first > 0))
            return Outcome.Stuck;

        Bracket bracket = _paused is { } paused && paused.First == first && problem.IsResumed
            ? paused
            : new Bracket(first, double.IsFinite(longest) ? longest : _guess);
        _paused = null;
        while (bracket.Trials < MostTrials)
        {
            double theta = bracket.Theta;
            Vectors.AddScaled(problem.X, -theta, direction, _point);
            bool isDefined = problem.Evaluate(_point, _value);
            double phi = isDefined ? Vectors.Dot(normal, _value) : double.NaN;
            bracket.Narrow(phi);
            if (Math.Abs(phi) <= Accuracy * first || bracket.Low == longest || (bracket.IsTight && !double.IsNaN(phi)))
            {
                _guess = theta;
                problem.Accept(_point, _value);
                return Outcome.Moved;
            }

            if (problem.ShouldPauseAfterEvaluation())
            {
                _paused = bracket;
                return Outcome.Paused;
            }
        }

        if (!(bracket.Low > 0))
            return Outcome.Undefined;
        Vectors.AddScaled(problem.X, -bracket.Low, direction, _point);
        return problem.MoveTo(_point);
    }

    /// <summary>The interval that holds φ's root, and the next θ to try in it.</summary>
    private struct Bracket(double first, double theta)
    {
        private double _high = double.PositiveInfinity;
        private (double Theta, double Phi) _last = (0, first);

        /// <summary>φ(0).</summary>
        public double First { get; } = first;

        public double Low { get; private set; }

        public double Theta { get; private set; } = theta;

        public int Trials { get; private set; }

        public readonly bool IsTight => _high - Low <= Accuracy * Low;

        /// <summary>Takes φ(θ), which is NaN where F is undefined, and chooses the next θ.</summary>
        public void Narrow(double phi)
        {
            Trials++;
            if (phi > 0)
                Low = Theta;
            else
                _high = Theta;
            double secant = Theta - (phi * (Theta - _last.Theta) / (phi - _last.Phi));
            if (!double.IsNaN(phi))
                _last = (Theta, phi);
            if (secant > Low && secant < _high && Trials % BisectionPeriod != 0)
                Theta = secant;
            else
                Theta = double.IsFinite(_high) ? (Low + _high) / 2 : Expansion * Low;
        }
    }
}
