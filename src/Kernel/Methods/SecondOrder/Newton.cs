using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// The Josephy–Newton method on a box: each step solves the linearized problem exactly, by active-set pivoting, and a
/// backtracking search on the natural residual damps it. The Jacobian, the active set and its factors are kept, also between
/// solves, for as long as steps converge fast. Where the linearized problem is singular, a proximal term is added.
/// </summary>
public sealed record Newton : Method
{
    /// <inheritdoc/>
    public override string Name => "newton";

    /// <summary>How many steps in a row may fail to halve the residual before the method gives up.</summary>
    public int Patience { get; init; } = 100;

    internal override string? Misfit(IOperator map, ConvexSet set) => NeedsBox(set) ?? NeedsDenseOrPattern(map);

    internal override Iteration Create(Problem problem)
    {
        NewtonSystem system = NewtonSystem.For(problem) ?? throw TooLargeToFactor();
        var activeSet = new ActiveSet(problem, system);
        return Create(problem, system, activeSet, new BlockPivoting(activeSet));
    }

    internal Iteration Create(Problem problem, NewtonSystem system, ActiveSet activeSet, IPivotRule rule) =>
        new Run(problem, system, activeSet, rule, (int)Guard.Positive(Patience, nameof(Patience)));

    private sealed class Run(Problem problem, NewtonSystem system, ActiveSet activeSet, IPivotRule rule, int patience) : Iteration
    {
        // An old Jacobian is kept while each step cuts the residual to this fraction. A larger one saves Jacobians and
        // factorizations, but takes more steps.
        private const double FastRate = 0.05;

        // The shift is the weight of the proximal term. A larger one makes the linearized problem easier, and the step shorter.
        // It grows quickly after a failure, and decays after a step that succeeds but is slow.
        private const double LeastShift = 1e-9;
        private const double MostShift = 1e6;
        private const double ShiftGrowth = 1000;
        private const double ShiftDecay = 10;

        // Armijo's rule: a step of length t must cut the residual by this fraction of t. Each halving costs an evaluation of F.
        private const double SufficientDecrease = 1e-4;
        private const int MostHalvings = 12;

        // A proximal step of a monotone affine problem nears the solutions even when it does not lower the residual, so it may
        // raise the residual by this factor.
        private const double ProximalRise = 2;

        // A step is slow if it does not halve the residual of the last step that was not.
        private const double GainFactor = 0.5;

        private readonly Buffer<double> _point = problem.NewVector();
        private readonly Buffer<double> _value = problem.NewVector();
        private readonly Buffer<double> _residual = problem.NewVector();
        private bool _isConvergingFast;
        private bool _isJacobianFresh;
        private double _shift;
        private Progress _progress = new(GainFactor);
        private Phase _phase;

        // Where a step goes on after a pause.
        private enum Phase
        {
            Start,
            Linearize,
            Guess,
            Pivot,
        }

        public override void Reset()
        {
            Rewind();
            activeSet.IsTrusted = false;
            system.MustPivot = false;
            system.Reset();
            rule.Reset();
        }

        public override void Rewind()
        {
            _isConvergingFast = false;
            _shift = 0;
            _progress = new Progress(GainFactor);
            _phase = Phase.Start;
        }

        public override void Begin()
        {
            if (problem.IsResumed)
                return;
            _progress = new Progress(GainFactor);
            _isConvergingFast = activeSet.IsTrusted && _phase != Phase.Linearize;
            _phase = Phase.Start;
        }

        public override Outcome Step()
        {
            double residual = Vectors.Norm(problem.ResidualVector);
            if (_phase == Phase.Start)
            {
                _progress.Note(residual);
                _isJacobianFresh = problem.IsAffine || !_isConvergingFast;
                _phase = _isJacobianFresh ? Phase.Linearize : Phase.Guess;
            }

            while (_progress.SlowSteps < patience && _shift <= MostShift)
            {
                FactorStatus status = SolveLinearized();
                if (status == FactorStatus.Paused)
                    return Outcome.Paused;
                bool isSolved = status == FactorStatus.Done;
                activeSet.IsTrusted = isSolved;
                if (isSolved && TryMove(residual))
                    return Outcome.Moved;
                if (rule.IsHasty)
                    break;
                TakeRemedy();
            }

            _phase = Phase.Start;
            return Outcome.Stuck;
        }

        // If a step fails, the first remedy is a fresh Jacobian, and the next ever larger shifts.
        private void TakeRemedy()
        {
            if (!_isJacobianFresh)
            {
                _isJacobianFresh = true;
                _phase = Phase.Linearize;
                return;
            }

            _shift = Math.Max(ShiftGrowth * _shift, LeastShift);
            _progress.NoteFailure();
            activeSet.IsTrusted = false;
            _phase = Phase.Guess;
        }

        private bool TryMove(double residual)
        {
            if (!LineSearch(residual, _isJacobianFresh ? MostHalvings : 0))
                return false;
            _isConvergingFast = Vectors.Norm(problem.ResidualVector) <= FastRate * residual;
            if (!_isConvergingFast)
                _shift = _shift < ShiftDecay * LeastShift ? 0 : _shift / ShiftDecay;
            _phase = Phase.Start;
            return true;
        }

        private FactorStatus SolveLinearized()
        {
            if (_phase == Phase.Linearize)
            {
                if (!system.Linearize())
                    return FactorStatus.Paused;
                _phase = Phase.Guess;
            }

            if (_phase == Phase.Guess)
            {
                bool hasGuess = activeSet.IsTrusted || activeSet.Guess();
                if (!hasGuess)
                    return FactorStatus.Paused;
                activeSet.Begin(_shift);
                rule.Begin();
                _phase = Phase.Pivot;
            }

            return activeSet.Settle(rule);
        }

        private bool LineSearch(double residual, int mostHalvings)
        {
            double allowed = problem.IsAffine && _shift > 0 ? ProximalRise * residual : residual;
            double t = 1;
            for (int halvings = 0; halvings <= mostHalvings; halvings++, t /= 2)
            {
                Vectors.AddScaled(problem.X, t, activeSet.Step.Slice(0, problem.Size), _point);
                problem.Project(_point);
                if (!problem.Evaluate(_point, _value))
                    continue;
                problem.Set.Residual(_point, _value, _residual);
                if (Vectors.Norm(_residual) < (1 - (SufficientDecrease * t)) * allowed)
                {
                    problem.Accept(_point, _value);
                    return true;
                }
            }

            return false;
        }
    }
}
