using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The extragradient method x ← P(x − βF(P(x − βF(x)))) (He and Liao 2002, §5), with Khobotov's search for β or
/// Korpelevich's fixed step. It converges for any monotone, Lipschitz F.
/// </summary>
public sealed record Extragradient : Method
{
    /// <inheritdoc/>
    public override string Name => "extragradient";

    /// <summary>Whether β is reduced as needed (Khobotov), or fixed (Korpelevich).</summary>
    public bool Adaptive { get; init; } = true;

    /// <summary>
    /// The first or the fixed step β. By default it is 1 if adaptive, and else 1/(2L) with L estimated at the first point.
    /// </summary>
    public double? Step { get; init; }

    /// <summary>ν in (0, 1), the largest local Lipschitz ratio that the search accepts.</summary>
    public double Nu { get; init; } = 0.9;

    internal override Iteration Create(Problem problem) => Adaptive
        ? new PredictionCorrection { Step = Step ?? 1, Nu = Nu, Mu = Nu / 2, Improvements = Improvements.None }.Create(problem)
        : new Run(problem, new FixedStep(problem, Step, nameof(Step)));

    private sealed class Run(Problem problem, FixedStep step) : Iteration
    {
        private readonly Predictor _predictor = new(problem);
        private readonly Buffer<double> _next = problem.NewVector();

        public override void Reset() => step.Reset();

        public override Outcome Step()
        {
            if (step.Find() is not { } beta)
                return Outcome.Paused;
            beta = _predictor.TryFixed(beta); // (31)
            if (beta == 0)
                return Outcome.Undefined;
            problem.ProjectStep(problem.X, beta, _predictor.Value, _next); // (32)
            return problem.MoveTo(_next);
        }
    }
}
