using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>
/// The explicit method x ← P(x − βF(x)) of Goldstein, Levitin and Polyak (He and Liao 2002, §3). It converges if F is strongly
/// monotone with modulus τ and Lipschitz with constant L, and β &lt; 2τ/L².
/// </summary>
public sealed record Projection : Method
{
    /// <inheritdoc/>
    public override string Name => "projection";

    /// <summary>The fixed step β. By default it is 1/(2L), with L estimated at the first point.</summary>
    public double? Step { get; init; }

    internal override Iteration Create(Problem problem) => new Run(problem, new FixedStep(problem, Step, nameof(Step)));

    private sealed class Run(Problem problem, FixedStep step) : Iteration
    {
        private readonly Buffer<double> _next = problem.NewVector();

        public override void Reset() => step.Reset();

        public override Outcome Step()
        {
            if (step.Find() is not { } beta)
                return Outcome.Paused;
            problem.ProjectStep(problem.X, beta, problem.F, _next); // (14)
            return problem.MoveTo(_next);
        }
    }
}
