using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Normal;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Solodov and Tseng 2000, Algorithm 3, on a box: Gauss–Newton descent on the D-gap function of F(x) + δ·x, for ever smaller δ.
/// </summary>
public sealed record DGapRegularized : DGapMethod
{
    /// <inheritdoc/>
    public override string Name => "d-gap-regularized";

    /// <summary>Whether the added term is δ·(x − the last outer iterate), as in Note 10, and not Tikhonov's δ·x.</summary>
    public bool Proximal { get; init; }

    /// <summary>The first δ, above 0.</summary>
    public double Delta { get; init; } = 1;

    /// <summary>The factor in (0, 1) on δ after each inner problem.</summary>
    public double Reduction { get; init; } = 0.2;

    internal override string? Misfit(IOperator map, ConvexSet set) => NeedsBox(set) ?? NeedsDenseOrPattern(map);

    internal override Iteration Create(Problem problem)
    {
        Guard.Between(Reduction, 0, 1, nameof(Reduction));
        Guard.Positive(Delta, nameof(Delta));
        var map = new RegularizedOperator.Differentiable(problem) { Delta = Delta };
        var inner = new Problem(problem.Pool, map, problem.Set, problem);
        NormalMatrix matrix = NormalMatrix.Create(problem.Pool, problem.Size, inner.Pattern) ?? throw TooLargeToFactor();
        return new Run(problem, this, map, inner, new GaussNewton(inner, NewFunction(inner), matrix, StayInSet));
    }

    private sealed class Run(
        Problem problem, DGapRegularized options, RegularizedOperator map, Problem inner, GaussNewton descent)
        : ResumableRun(problem)
    {
        // An inner problem ends when its residual is this fraction of the outer one, or after this many steps. Solving it more
        // accurately spends factorizations on a δ that is about to change.
        private const double InnerAccuracy = 0.1;
        private const int MostInnerSteps = 50;

        // The method gives up at a δ this small, which no longer regularizes anything.
        private const double LeastDelta = 1e-30;

        private bool _isPosed;
        private int _steps;

        public override void Reset()
        {
            base.Reset();
            map.Delta = options.Delta;
        }

        protected override void BeginAnew()
        {
            // A δ that has all but vanished would not regularize the new data.
            map.Delta = Math.Max(map.Delta, Math.Min(options.Delta, Problem.Residual / (1 + Vectors.Largest(Problem.X))));
            _isPosed = false;
        }

        protected override Outcome Advance()
        {
            while (map.Delta > LeastDelta)
            {
                if (!_isPosed)
                    PoseInnerProblem();
                if (!_isPosed)
                    return Outcome.Undefined;
                Outcome outcome = StepInnerProblem();
                if (outcome != Outcome.Stuck)
                    return outcome == Outcome.Moved ? Problem.MoveTo(inner.X) : outcome;
                map.Delta *= options.Reduction;
                _isPosed = false;
                if (Problem.ShouldPauseAfterEvaluation())
                    return Outcome.Paused;
            }

            return Outcome.Stuck;
        }

        private void PoseInnerProblem()
        {
            if (options.Proximal)
                Problem.X.Span.CopyTo(map.Center);
            descent.Restart();
            _steps = 0;
            _isPosed = inner.StartAt(Problem.X);
        }

        // Stuck once the inner problem is solved well enough, or descent on it has failed.
        private Outcome StepInnerProblem()
        {
            if (!descent.IsPaused)
            {
                // The inner residual stands for the left side of (35), as Note 9 allows.
                if (inner.Residual <= InnerAccuracy * Problem.Residual || _steps >= MostInnerSteps)
                    return Outcome.Stuck;
                if (!descent.TryLinearize())
                    return Outcome.Paused;
                _steps++;
                descent.Measure();
            }

            return descent.Descend();
        }
    }
}
