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

    private sealed class Run(Problem problem, DGapDerivativeFree options, DGapFunction function) : Iteration
    {
        private const double WidestSpread = 1e30;
        private const double GainWorthHaving = 1e-4;

        private readonly Buffer<double> _direction = problem.NewVector();
        private readonly Buffer<double> _gradient = problem.NewVector();
        private double _epsilon;
        private double _restartBelow;

        public override void Begin() => _restartBelow = problem.IsResumed ? _restartBelow : double.PositiveInfinity;

        public override Outcome Step()
        {
            // Descent slows as α and β spread, so the algorithm starts afresh each time that it has halved the residual.
            if (problem.Residual < _restartBelow)
                (function.Alpha, function.Beta, _epsilon, _restartBelow) = (options.Alpha, options.Beta, double.NaN, problem.Residual / 2);
            while (function.Alpha < WidestSpread * function.Beta)
            {
                double h = function.Measure();
                Vectors.Subtract(function.Near, function.Far, _direction);
                function.WritePartialGradient(_gradient);
                double e = -Vectors.Dot(_gradient, _direction); // (15)
                _epsilon = double.IsNaN(_epsilon) ? e / 10 : _epsilon;

                // Where no bound binds, e is zero though the direction descends well, so descent also goes on while it gains.
                double reference = h * (1 - (e > _epsilon ? 1e-10 : GainWorthHaving));
                Vectors.AddScaled(_gradient, -1e-8 / function.Alpha, _direction, _gradient);
                if (function.Descend(_direction, _gradient, reference, shrink: 0.5, options.StayInSet))
                    return Outcome.Moved;
                if (Widen(function.Normalize(h)) is not Outcome.Moved and var outcome)
                    return outcome;
            }

            return Outcome.Stuck;
        }

        private Outcome Widen(double normalized)
        {
            problem.X.Span.CopyTo(_direction);
            problem.Project(_direction);
            Outcome outcome = _direction.Span.SequenceEqual(problem.X) ? Outcome.Moved : problem.MoveTo(_direction);
            function.Alpha *= 2;
            do
            {
                function.Beta /= 1.2;
            }
            while (function.Normalize(function.Measure()) > options.Theta * normalized && function.Alpha < WidestSpread * function.Beta); // (21)
            _epsilon = double.NaN;
            return outcome;
        }
    }
}
