using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// An active-set Newton method on a box. Each step solves the linearized problem exactly. The Jacobian, the active set and its
/// factors are kept, also between solves, for as long as steps converge fast; where the linearized problem is singular, a
/// proximal term is added.
/// </summary>
public sealed record Newton : Method
{
    /// <inheritdoc/>
    public override string Name => "newton";

    /// <summary>How many steps in a row may fail to halve the residual before the method gives up.</summary>
    public int Patience { get; init; } = 100;

    internal override string? Misfit(IOperator map, ConvexSet set) => NeedsBox(set) ?? NeedsDense(set);

    internal override Iteration Create(Problem problem) => Create(problem, new Linearization(problem));

    internal Iteration Create(Problem problem, Linearization linear) =>
        new Run(problem, linear, (int)Guard.Positive(Patience, nameof(Patience)));

    private sealed class Run(Problem problem, Linearization linear, int patience) : Iteration
    {
        // An old Jacobian is kept while each step cuts the residual to this share.
        private const double FastRate = 0.05;
        private const double LeastShift = 1e-9;
        private const double MostShift = 1e6;
        private const int MostHalvings = 12;

        private readonly BlockPivoting _pivoting = new(problem, linear);
        private readonly Buffer<double> _point = problem.NewVector();
        private readonly Buffer<double> _value = problem.NewVector();
        private readonly Buffer<double> _residual = problem.NewVector();
        private bool _hasGuess;
        private bool _isConvergingFast;
        private double _shift;
        private double _mark;
        private int _slowSteps;

        public override void Reset() => (_hasGuess, _isConvergingFast, _shift, _mark) = (false, false, 0, double.PositiveInfinity);

        public override void Begin()
        {
            if (!problem.IsResumed)
                (_mark, _slowSteps, _isConvergingFast) = (double.PositiveInfinity, 0, _hasGuess);
        }

        public override Outcome Step()
        {
            double before = Vectors.Norm(problem.ResidualVector);
            (_mark, _slowSteps) = before < _mark / 2 ? (before, 0) : (_mark, _slowSteps + 1);
            bool isFresh = problem.IsAffine || !_isConvergingFast;
            if (isFresh)
                linear.Refresh();
            while (_slowSteps < patience && _shift <= MostShift)
            {
                if (!_hasGuess)
                    _pivoting.Guess();
                _hasGuess = _pivoting.Solve(_shift);
                if (_hasGuess && Search(before, isFresh ? MostHalvings : 0))
                {
                    _isConvergingFast = Vectors.Norm(problem.ResidualVector) <= FastRate * before;
                    _shift = _isConvergingFast ? _shift : _shift < 10 * LeastShift ? 0 : _shift / 10;
                    return Outcome.Moved;
                }

                if (problem.IsOutOfTime)
                    return Outcome.Moved;
                if (isFresh)
                    (_shift, _slowSteps, _hasGuess) = (Math.Max(1000 * _shift, LeastShift), _slowSteps + 1, false);
                else
                    linear.Refresh();
                isFresh = true;
            }

            return Outcome.Stuck;
        }

        // A proximal step of a monotone affine problem nears the solutions even when it does not lower the residual.
        private bool Search(double before, int halvings)
        {
            double allowed = problem.IsAffine && _shift > 0 && !problem.IsOutOfTime ? 2 * before : before;
            for (double t = 1; halvings-- >= 0; t /= 2)
            {
                Vectors.AddScaled(problem.X, t, _pivoting.Step, _point);
                problem.Project(_point);
                if (!problem.Evaluate(_point, _value))
                    continue;
                problem.Set.Residual(_point, _value, _residual);
                if (Vectors.Norm(_residual) < (1 - (1e-4 * t)) * allowed)
                {
                    problem.Accept(_point, _value);
                    return true;
                }
            }

            return false;
        }
    }
}
