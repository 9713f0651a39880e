using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>He and Liao's two improvements on the extragradient method.</summary>
[Flags]
public enum Improvements
{
    /// <summary>Neither: the Korpelevich–Khobotov method.</summary>
    None = 0,

    /// <summary>M1: the correction takes its own, longer step.</summary>
    CorrectionStep = 1,

    /// <summary>M2: the prediction's step may grow again.</summary>
    PredictionStep = 2,

    /// <summary>M1+2.</summary>
    Both = CorrectionStep | PredictionStep,
}

/// <summary>
/// The prediction-correction method of He and Liao 2002, §6. It converges for any monotone, Lipschitz F, on any set.
/// </summary>
public sealed record PredictionCorrection : Method
{
    /// <inheritdoc/>
    public override string Name => "prediction-correction";

    /// <summary>Which of the improvements to use.</summary>
    public Improvements Improvements { get; init; } = Improvements.Both;

    /// <summary>The first step β₀.</summary>
    public double Step { get; init; } = 1;

    /// <summary>ν in (0, 1): β is reduced while the local Lipschitz ratio is above it.</summary>
    public double Nu { get; init; } = 0.9;

    /// <summary>μ in (0, ν): β grows when the ratio is below it.</summary>
    public double Mu { get; init; } = 0.4;

    /// <summary>The relaxation γ in (0, 2).</summary>
    public double Gamma { get; init; } = 1.8;

    internal override Iteration Create(Problem problem)
    {
        Guard.Positive(Step, nameof(Step));
        Guard.Between(Mu, 0, Guard.Between(Nu, 0, 1, nameof(Nu)), nameof(Mu));
        Guard.Between(Gamma, 0, 2, nameof(Gamma));
        return new Run(problem, this);
    }

    private sealed class Run(Problem problem, PredictionCorrection options) : Iteration
    {
        // The paper's factor on β in M2.
        private const double StepGrowth = 1.5;

        private readonly Predictor _predictor = new(problem);
        private readonly Buffer<double> _next = problem.NewVector();
        private double _beta = options.Step;

        public override void Reset() => _beta = options.Step;

        public override Outcome Step()
        {
            if (_predictor.Search(ref _beta, options.Nu) is { } failure) // (36), (37)
                return failure;

            double alpha = _beta;
            if ((options.Improvements & Improvements.CorrectionStep) != 0 && _predictor.ErrorSquare > 0)
                alpha *= options.Gamma * _predictor.Phi / Vectors.Square(_predictor.Direction); // (54), (55)
            if ((options.Improvements & Improvements.PredictionStep) != 0 && _predictor.Ratio <= options.Mu)
                _beta = Math.Min(StepGrowth * _beta, Predictor.LongestStep);
            problem.ProjectStep(problem.X, alpha, _predictor.Value, _next); // (38)
            return problem.MoveTo(_next);
        }
    }
}
