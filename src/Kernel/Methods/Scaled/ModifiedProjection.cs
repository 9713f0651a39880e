using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Solodov and Tseng 1996, Algorithms 3.1 (fixed α) and 3.2 (searched α): one projection in each iteration. It converges for
/// any monotone, continuous F. Its iterates may lie outside the set.
/// </summary>
public sealed record ModifiedProjection : Method
{
    /// <inheritdoc/>
    public override string Name => "modified-projection";

    /// <summary>The matrix P.</summary>
    public Scaling Scaling { get; init; } = Scaling.Identity;

    /// <summary>The relaxation θ in (0, 2).</summary>
    public double Theta { get; init; } = 1.5;

    /// <summary>The first step α₋₁ of the search, or the fixed step α.</summary>
    public double Step { get; init; } = 1;

    /// <summary>λ of (3.1), such as F's Lipschitz constant, with αλ &lt; 1. Giving it fixes α, as in Algorithm 3.1.</summary>
    public double? Lambda { get; init; }

    /// <summary>ρ in (0, 1) of the search's test (3.7).</summary>
    public double Rho { get; init; } = 0.1;

    /// <summary>β in (0, 1), the factor by which the search reduces α.</summary>
    public double Beta { get; init; } = 0.3;

    /// <summary>
    /// Whether γ is as printed in (3.4) and (3.10). Those bound (x − z)ᵀd from below; by default its true value is used, which
    /// gives longer steps, and the counts of the paper's Table 3.
    /// </summary>
    public bool PrintedStep { get; init; }

    internal override string? Misfit(IOperator map, ConvexSet set) =>
        Scaling == Scaling.Full || (Scaling == Scaling.Diagonal && map is not AffineOperator) ? NeedsDenseOrPattern(map) : null;

    internal override Iteration Create(Problem problem)
    {
        Guard.Between(Theta, 0, 2, nameof(Theta));
        Guard.Between(Rho, 0, 1, nameof(Rho));
        Guard.Between(Beta, 0, 1, nameof(Beta));
        Guard.Positive(Step, nameof(Step));
        Guard.That(Step * (Lambda ?? 0) is >= 0 and < 1, "Step × Lambda must be at least 0 and under 1");
        return new Run(problem, this);
    }

    private sealed class Run(Problem problem, ModifiedProjection options) : Iteration
    {
        private readonly Predictor _predictor = new(problem);
        private readonly Metric _metric = new(problem, options.Scaling, options);
        private double _alpha = options.Step;

        public override void Reset()
        {
            _alpha = options.Step;
            _metric.Reset();
        }

        public override Outcome Step()
        {
            if (Predict() is { } failure)
                return failure;
            double bound = options.Lambda is { } lambda ? 1 - (_alpha * lambda) : options.Rho;
            double numerator = options.PrintedStep ? bound * _predictor.ErrorSquare : _predictor.Phi; // (3.4), (3.10)
            return _metric.Move(_predictor.Direction, options.Theta * numerator, _alpha); // (3.2), (3.8)
        }

        // Null if a prediction was found, and otherwise how the step ends.
        private Outcome? Predict()
        {
            if (options.Lambda is null)
                return Search();
            double taken = _predictor.TryFixed(_alpha);
            return taken != 0 ? null : Outcome.Undefined;
        }

        private Outcome? Search()
        {
            for (int trial = 0; trial < Predictor.MostTrials; trial++)
            {
                bool isDefined = _predictor.Try(_alpha);
                if (isDefined && _predictor.Phi >= options.Rho * _predictor.ErrorSquare) // (3.7)
                    return null;
                _alpha *= options.Beta;
                if (problem.ShouldPauseAfterEvaluation())
                    return Outcome.Paused;
            }

            return Outcome.Undefined;
        }
    }
}
