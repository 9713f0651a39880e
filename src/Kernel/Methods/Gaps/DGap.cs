using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Normal;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// Solodov and Tseng 2000, Algorithm 2, on a box: Gauss–Newton descent on the D-gap function, which widens α and β whenever it
/// nears a stationary point that is no solution.
/// </summary>
public sealed record DGap : DGapMethod
{
    /// <inheritdoc/>
    public override string Name => "d-gap";

    /// <summary>Whether α and β are adjusted. With fixed ones this is the plain Gauss–Newton method.</summary>
    public bool Adaptive { get; init; } = true;

    internal override string? Misfit(IOperator map, ConvexSet set) => NeedsBox(set) ?? NeedsDenseOrPattern(map);

    internal override Iteration Create(Problem problem) => TryCreate(problem) ?? throw TooLargeToFactor();

    /// <summary>Null, with nothing of that size allocated, if the matrix of a step is too large to factor.</summary>
    internal Iteration? TryCreate(Problem problem) =>
        NormalMatrix.Create(problem.Pool, problem.Size, problem.Pattern) is { } matrix
            ? new Run(problem, this, NewFunction(problem), matrix)
            : null;

    private sealed class Run(Problem problem, DGap options, DGapFunction function, NormalMatrix matrix) : ResumableRun(problem)
    {
        // The choices of the paper's §6: μ of (23), ω, and the cap that it adds to (27) as a fraction of the residual.
        private const double Mu = 2;
        private const double Omega = 0.5;
        private const double GradientPerResidual = 0.01;

        // More widenings may escape a deeper stationary point, but delay giving up.
        private const int MostWidenings = 200;

        // After more widenings than this, α and β are so far apart that they would only slow the next solve.
        private const int MostWideningsToKeep = 10;

        // Keeps 1/β finite.
        private const double LeastBeta = 1e-100;

        private readonly GaussNewton _descent = new(problem, function, matrix, options.StayInSet);
        private double _firstResidual;
        private bool _isNearStationary;

        // The paper's k.
        private int _widenings;

        // While β is being lowered, the normalized h that it must get under.
        private double? _allowed;

        public override void Reset()
        {
            base.Reset();
            function.Alpha = options.Alpha;
            function.Beta = options.Beta;
        }

        protected override void BeginAnew()
        {
            if (_widenings > MostWideningsToKeep)
                Reset();
            _firstResidual = Vectors.Norm(Problem.ResidualVector);
            _widenings = 0;
            _allowed = null;
            _descent.Restart();
        }

        protected override Outcome Advance()
        {
            if (!_descent.TryLinearize())
                return Outcome.Paused;
            while (TryLowerBeta())
            {
                if (!_descent.IsPaused)
                    _isNearStationary = IsNearStationary(_descent.Measure());
                if (_descent.IsPaused || !(_descent.HasStagnated || (_isNearStationary && options.Adaptive)))
                {
                    Outcome outcome = _descent.Descend();
                    if (outcome != Outcome.Stuck)
                        return outcome;
                }

                if (!options.Adaptive || _widenings == MostWidenings)
                    return Outcome.Stuck;
                Widen();
                if (Problem.ShouldPauseAfterEvaluation())
                    break;
            }

            return Outcome.Paused;
        }

        private bool IsNearStationary(double gradient)
        {
            double normalized = function.Normalize(_descent.Value), residual = Vectors.Norm(Problem.ResidualVector);
            return gradient <= Math.Min(normalized * normalized, GradientPerResidual * residual); // (27)
        }

        // Rule (23) raises α only while h is above a threshold, which falls only logarithmically. Unlike the paper, this also
        // raises α whenever descent has failed at a point that is not stationary.
        private void Widen()
        {
            _widenings++;
            _allowed = (1 + (1.0 / _widenings / _widenings)) * function.Normalize(_descent.Value); // (26)
            if (!_isNearStationary || _descent.Value > _firstResidual / Math.Log(_widenings + 1)) // (23)
                function.Alpha *= Mu;
            _descent.Forget();
        }

        // Finishes any widening. Returns false if time ran out first.
        private bool TryLowerBeta()
        {
            while (_allowed is { } allowed)
            {
                function.Beta *= Omega;
                if (!(function.Normalize(function.Measure()) > allowed && function.Beta > LeastBeta))
                    _allowed = null;
                else if (Problem.ShouldPauseAfterEvaluation())
                    return false;
            }

            return true;
        }
    }
}
