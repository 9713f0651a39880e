using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The limited-memory projection method of Wang, Cai and Han 2015, Algorithm 1, which mixes earlier directions into the
/// present one. It converges for any monotone, continuous F.
/// </summary>
public sealed record LimitedMemory : Method
{
    /// <inheritdoc/>
    public override string Name => "limited-memory";

    /// <summary>m from 1 to 100: the present direction and m − 1 earlier ones.</summary>
    public int Memory { get; init; } = 2;

    /// <summary>The relaxation γ in (0, 2).</summary>
    public double Gamma { get; init; } = 1.99;

    /// <summary>θ in (0, 1) of Remark 3.1: the share of the step that is given up for the memory.</summary>
    public double Theta { get; init; } = 0.1;

    /// <summary>L in (0, 1), the largest local Lipschitz ratio that the search accepts.</summary>
    public double Lipschitz { get; init; } = 0.9;

    /// <summary>μ in (0, 1), the factor by which the search reduces β.</summary>
    public double Mu { get; init; } = 0.5;

    /// <summary>The first step β.</summary>
    public double Step { get; init; } = 1;

    internal override Iteration Create(Problem problem)
    {
        Guard.Between(Memory, 0, 101, nameof(Memory));
        Guard.Between(Gamma, 0, 2, nameof(Gamma));
        Guard.Between(Theta, 0, 1, nameof(Theta));
        Guard.Between(Lipschitz, 0, 1, nameof(Lipschitz));
        Guard.Between(Mu, 0, 1, nameof(Mu));
        Guard.Positive(Step, nameof(Step));
        return new Run(problem, this);
    }

    private sealed class Run(Problem problem, LimitedMemory options) : Iteration
    {
        private readonly Predictor _predictor = new(problem);
        private readonly Buffer<double> _direction = problem.NewVector();
        private readonly Past[] _past = [.. Enumerable.Range(0, options.Memory - 1).Select(_ => new Past(problem))];
        private double _beta = options.Step;
        private int _steps;

        public override void Reset() => _beta = options.Step;

        // Earlier directions point away from the solutions of earlier data.
        public override void Begin() => _steps = 0;

        public override Outcome Step()
        {
            for (int trial = 0; !_predictor.Try(_beta) || _predictor.Ratio > options.Lipschitz; _beta *= options.Mu) // (3.2)
            {
                if (++trial == Predictor.MostTrials)
                    return Outcome.Undefined;
            }

            double phi = _predictor.Gain, alpha = options.Theta, mu = 1;
            _predictor.Direction.Span.CopyTo(_direction);
            if (_past.Length > 0 && _steps >= _past.Length && phi > 0)
            {
                double loss = 0;
                foreach (Past past in _past)
                    loss += past.Alpha * Math.Abs(past.Profit - (past.Length * Vectors.Distance(problem.X, past.Point)));
                (alpha, mu) = (options.Theta * phi / (phi + loss), 1 - options.Theta); // αₖ = ξₖνₖ, Remark 3.1
                Vectors.Scale(_direction, 1 - alpha, _direction);
                foreach (Past past in _past)
                    Vectors.AddScaled(_direction, alpha * past.Alpha, past.Direction, _direction); // (3.4)
            }

            double square = Vectors.Square(_direction), rho = square > 0 ? mu * phi / square : 0; // (3.6)
            if (_past.Length > 0)
                _past[_steps++ % _past.Length].Remember(problem.X, _direction, alpha, mu * phi);
            if (_predictor.Ratio <= 0.2)
                _beta = Math.Min(_beta / 0.7, 1e100);
            problem.ProjectStep(problem.X, options.Gamma * rho, _direction, _direction); // (3.3)
            return problem.MoveTo(_direction);
        }
    }

    private sealed class Past(Problem problem)
    {
        public Buffer<double> Point { get; } = problem.NewVector();

        public Buffer<double> Direction { get; } = problem.NewVector();

        public double Alpha { get; private set; }

        /// <summary>μφ.</summary>
        public double Profit { get; private set; }

        /// <summary>‖d‖.</summary>
        public double Length { get; private set; }

        public void Remember(ReadOnlySpan<double> point, ReadOnlySpan<double> direction, double alpha, double profit)
        {
            point.CopyTo(Point);
            direction.CopyTo(Direction);
            (Alpha, Profit, Length) = (alpha, profit, Vectors.Norm(direction));
        }
    }
}
