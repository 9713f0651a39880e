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

    /// <summary>θ in (0, 1) of Remark 3.1: the fraction of the step that is given up for the memory.</summary>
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
        // The paper's rule for β: it is divided by 0.7 after a step whose local Lipschitz ratio is at most 0.2.
        private const double GrowthDivisor = 0.7;
        private const double RatioForGrowth = 0.2;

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
            if (Search() is { } failure)
                return failure;

            double phi = _predictor.Phi, alpha = options.Theta, mu = 1;
            _predictor.Direction.Span.CopyTo(_direction);
            if (_past.Length > 0 && _steps >= _past.Length && phi > 0)
            {
                double loss = 0;
                foreach (Past past in _past)
                    loss += past.Alpha * Math.Abs(past.MuPhi - (past.Length * Vectors.Distance(problem.X, past.Point)));
                alpha = options.Theta * phi / (phi + loss); // αₖ = ξₖνₖ, Remark 3.1
                mu = 1 - options.Theta;
                Vectors.Scale(_direction, 1 - alpha, _direction);
                foreach (Past past in _past)
                    Vectors.AddScaled(_direction, alpha * past.Alpha, past.Direction, _direction); // (3.4)
            }

            double square = Vectors.Square(_direction), rho = square > 0 ? mu * phi / square : 0; // (3.6)
            if (_past.Length > 0)
            {
                _past[_steps % _past.Length].Remember(problem.X, _direction, alpha, mu * phi);
                _steps++;
            }

            if (_predictor.Ratio <= RatioForGrowth)
                _beta = Math.Min(_beta / GrowthDivisor, Predictor.LongestStep);
            problem.ProjectStep(problem.X, options.Gamma * rho, _direction, _direction); // (3.3)
            return problem.MoveTo(_direction);
        }

        // Null if a step β was found, and otherwise how the step ends.
        private Outcome? Search()
        {
            for (int trial = 0; trial < Predictor.MostTrials; trial++)
            {
                bool isDefined = _predictor.Try(_beta);
                if (isDefined && !(_predictor.Ratio > options.Lipschitz)) // (3.2)
                    return null;
                _beta *= options.Mu;
                if (problem.ShouldPauseAfterEvaluation())
                    return Outcome.Paused;
            }

            return Outcome.Undefined;
        }
    }

    /// <summary>What is remembered of an earlier step.</summary>
    private sealed class Past(Problem problem)
    {
        public Buffer<double> Point { get; } = problem.NewVector();

        public Buffer<double> Direction { get; } = problem.NewVector();

        public double Alpha { get; private set; }

        /// <summary>μφ.</summary>
        public double MuPhi { get; private set; }

        /// <summary>‖d‖.</summary>
        public double Length { get; private set; }

        public void Remember(ReadOnlySpan<double> point, ReadOnlySpan<double> direction, double alpha, double muPhi)
        {
            point.CopyTo(Point);
            direction.CopyTo(Direction);
            Alpha = alpha;
            MuPhi = muPhi;
            Length = Vectors.Norm(direction);
        }
    }
}
