using ViRealtime.LinearAlgebra;
using ViRealtime.Operators;

namespace ViRealtime.Methods;

/// <summary>
/// The implicit method x⁺ = P(x − αF(x⁺)) (He and Liao 2002, §4). Each step is a well-conditioned inequality, which
/// <see cref="PredictionCorrection"/> solves inexactly. It converges for any monotone F.
/// </summary>
public sealed record ProximalPoint : Method
{
    /// <inheritdoc/>
    public override string Name => "proximal-point";

    /// <summary>The step α. A longer one means fewer but harder inner problems.</summary>
    public double Step { get; init; } = 1;

    /// <summary>σ in (0, 1): inner problem k is solved until its residual is under σ/k^1.1 times the distance moved.</summary>
    public double Inexactness { get; init; } = 0.5;

    internal override Iteration Create(Problem problem) =>
        new Run(problem, Guard.Positive(Step, nameof(Step)), Guard.Between(Inexactness, 0, 1, nameof(Inexactness)));

    private sealed class Run : Iteration
    {
        // More inner steps make a hard outer step more exact, but delay the next test for convergence.
        private const int MostInnerSteps = 2000;

        // Any power above 1 makes the inner errors summable, as convergence needs. A higher one tightens them sooner.
        private const double ErrorDecay = 1.1;

        // No inner problem is solved beyond this fraction of the tolerance.
        private const double InnerTolerance = 0.1;

        private readonly Problem _problem;
        private readonly Problem _inner;
        private readonly RegularizedOperator _operator;
        private readonly Iteration _iteration;
        private readonly double _sigma;
        private int _steps;

        public Run(Problem problem, double alpha, double sigma)
        {
            _problem = problem;
            _sigma = sigma;
            _operator = new RegularizedOperator(problem) { Delta = 1 / alpha }; // (24), divided by α
            _inner = new Problem(problem.Pool, _operator, problem.Set, problem);
            _iteration = new PredictionCorrection().Create(_inner);
        }

        public override void Reset() => _iteration.Reset();

        public override void Begin() => _steps = 0;

        public override Outcome Step()
        {
            _problem.X.Span.CopyTo(_operator.Center);
            _inner.Accept(_problem.X, _problem.F);
            _steps++;
            double relativeError = _sigma / Math.Pow(_steps, ErrorDecay) * Math.Min(1, _operator.Delta);
            for (int i = 0; i < MostInnerSteps; i++)
            {
                Outcome outcome = _iteration.Step();

                // Inner steps that were taken before a pause are kept, as an outer step that is less exact.
                if (outcome == Outcome.Paused && i > 0)
                    break;
                if (outcome != Outcome.Moved)
                    return outcome;
                double moved = Vectors.Distance(_inner.X, _problem.X);
                double allowed = Math.Max(relativeError * moved, InnerTolerance * _problem.Tolerance);
                if (Vectors.Norm(_inner.ResidualVector) <= allowed || _problem.IsOutOfTime)
                    break;
            }

            return _problem.MoveTo(_inner.X);
        }
    }
}
