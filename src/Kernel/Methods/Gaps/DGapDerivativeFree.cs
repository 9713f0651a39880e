using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// Solodov and Tseng 2000, Algorithm 1, on any set: descent on the D-gap function along y_α − y_β, with no Jacobian. It suits
/// small problems only.
/// </summary>
public sealed record DGapDerivativeFree : DGapMethod
{
    /// <inheritdoc/>
    public override string Name => "d-gap-derivative-free";

    /// <summary>θ in (0, 1): each new α and β bring the normalized D-gap down by this factor, as in (21).</summary>
    public double Theta { get; init; } = 0.9;

    internal override Iteration Create(Problem problem)
    {
        Guard.Between(Theta, 0, 1, nameof(Theta));
        return new Run(problem, this, NewFunction(problem));
    }

    private sealed class Run(Problem problem, DGapDerivativeFree options, DGapFunction function) : ResumableRun(problem)
    {
        // The choices of the paper's §6: the factors by which α and β move apart, and the ratio of the first e to ε.
        private const double AlphaGrowth = 2;
        private const double BetaDecay = 1.2;
        private const double EpsilonDivisor = 10;

        // The method gives up when α/β reaches this.
        private const double WidestRatio = 1e30;

        // The fraction by which a step must lower h: next to nothing while e > ε, where the paper descends, and more after that.
        private const double LeastGain = 1e-10;
        private const double GainWorthHaving = 1e-4;

        // Added along the direction to the partial gradient, so that the search predicts a fall even where e is zero.
        private const double LeastSlope = 1e-8;

        // The factor on the step in the search. A smaller one needs fewer trials, but accepts shorter steps.
        private const double Backtracking = 0.5;

        private readonly Buffer<double> _direction = problem.NewVector();
        private readonly Buffer<double> _gradient = problem.NewVector();

        // The paper's ε; NaN until the first e for the present α and β is known.
        private double _epsilon;
        private double _restartBelow;

        // While β is being lowered, the normalized h that it must get under.
        private double? _allowed;

        private bool CanWiden => function.Alpha < WidestRatio * function.Beta;

        protected override void BeginAnew()
        {
            function.AbandonSearch();
            _restartBelow = double.PositiveInfinity;
            _allowed = null;
        }

        protected override Outcome Advance()
        {
            // Descent slows as α and β move apart, so the algorithm starts afresh each time that it has halved the residual.
            if (Problem.Residual < _restartBelow)
            {
                function.Alpha = options.Alpha;
                function.Beta = options.Beta;
                _epsilon = double.NaN;
                _restartBelow = Problem.Residual / 2;
                _allowed = null;
                function.AbandonSearch();
            }

            while (TryLowerBeta())
            {
                if (!CanWiden)
                    return Outcome.Stuck;
                double h = function.Measure();
                Vectors.Subtract(function.BetaResidual, function.AlphaResidual, _direction);
                function.WritePartialGradient(_gradient);
                double e = -Vectors.Dot(_gradient, _direction); // (15)
                if (double.IsNaN(_epsilon))
                    _epsilon = e / EpsilonDivisor;

                // The paper stops descending once e ≤ ε. But where no bound binds, e is zero though the direction descends well,
                // so here descent goes on for as long as it gains enough.
                double reference = h * (1 - (e > _epsilon ? LeastGain : GainWorthHaving));
                Vectors.AddScaled(_gradient, -LeastSlope / function.Alpha, _direction, _gradient);
                Outcome outcome = function.Descend(_direction, _gradient, reference, Backtracking, options.StayInSet);
                if (outcome != Outcome.Stuck)
                    return outcome;

                outcome = ReturnToSet();
                if (outcome != Outcome.Moved)
                    return outcome;
                _allowed = options.Theta * function.Normalize(h);
                function.Alpha *= AlphaGrowth;
                _epsilon = double.NaN;
            }

            return Outcome.Paused;
        }

        private Outcome ReturnToSet()
        {
            Problem.X.Span.CopyTo(_direction);
            Problem.Project(_direction);
            if (_direction.Span.SequenceEqual(Problem.X))
                return Outcome.Moved;
            return Problem.MoveTo(_direction);
        }

        // Finishes any widening. Returns false if time ran out first.
        private bool TryLowerBeta()
        {
            while (_allowed is { } allowed)
            {
                function.Beta /= BetaDecay;
                if (!(function.Normalize(function.Measure()) > allowed && CanWiden)) // (21)
                    _allowed = null;
                else if (Problem.ShouldPauseAfterEvaluation())
                    return false;
            }

            return true;
        }
    }
}
