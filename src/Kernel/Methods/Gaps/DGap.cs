using ViRealtime.LinearAlgebra;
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

    internal override string? Misfit(IOperator map, ConvexSet set) => NeedsBox(set) ?? NeedsDense(set);

    internal override Iteration Create(Problem problem) => new Run(problem, this, NewFunction(problem));

    private sealed class Run(Problem problem, DGap options, DGapFunction function) : Iteration
    {
        private const int MostNullSteps = 200;
        private const double Omega = 0.5;

        private readonly GaussNewton _descent = new(problem, function, options.StayInSet);
        private double _firstResidual;
        private int _k;

        public override void Reset() => (function.Alpha, function.Beta) = (options.Alpha, options.Beta);

        public override void Begin()
        {
            // Parameters that have been driven far apart, to escape one point, would only slow the next solve.
            if (_k > 10)
                Reset();
            (_firstResidual, _k) = (Vectors.Norm(problem.ResidualVector), 0);
            _descent.Forget();
        }

        public override Outcome Step()
        {
            _descent.Linearize();
            while (true)
            {
                double gradient = _descent.Measure(), normalized = function.Normalize(_descent.Value);
                bool isFlat = gradient <= Math.Min(normalized * normalized, 0.01 * Vectors.Norm(problem.ResidualVector)); // (27)
                if (!_descent.IsCrawling && !(isFlat && options.Adaptive) && _descent.Descend())
                    return Outcome.Moved;
                if (!options.Adaptive || _k == MostNullSteps)
                    return Outcome.Stuck;
                Widen(normalized, isFlat);
            }
        }

        // Rule (23) lets α wait for a threshold that falls only logarithmically, which a descent that has failed cannot afford.
        private void Widen(double normalized, bool isFlat)
        {
            _k++;
            if (!isFlat || _descent.Value > _firstResidual / Math.Log(_k + 1)) // (23)
                function.Alpha *= 2;
            double allowed = (1 + (1.0 / _k / _k)) * normalized; // (26)
            do
            {
                function.Beta *= Omega;
            }
            while (function.Normalize(function.Measure()) > allowed && function.Beta > 1e-100);
            _descent.Forget();
        }
    }
}
