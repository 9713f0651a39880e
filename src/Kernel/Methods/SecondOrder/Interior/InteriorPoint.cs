using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Simd;

namespace ViRealtime.Methods;

/// <summary>
/// A primal-dual interior-point method on a box, with the steps of <see cref="BoundBarrier"/>. On a monotone problem it does not
/// mind singularity or degeneracy. If F is affine, it ends on an active set or with a proof that there is no solution.
/// </summary>
/// <remarks>Any phase may pause. It then keeps its state, and the next step calls it again.</remarks>
internal sealed class InteriorPoint : Iteration
{
    // The run has jammed, and gives way to the next method, after this many steps, when it finds only a step this short, or
    // when the gap has fallen to this fraction of the first one without the residual reaching the tolerance.
    private const int MostSteps = 200;
    private const double ShortestStep = 1e-12;
    private const double CollapsedGap = 1e-40;

    // Iterates have run off once they have outgrown the start by the first factor, or by the second if they are then so large.
    // Such a point is only searched for a ray: the solver, which would call it diverged, never sees it.
    private const double RunawayGrowth = 1e14;
    private const double HugeGrowth = 10;
    private const double Huge = 1e15;

    private readonly Problem _problem;
    private readonly NewtonSystem _system;
    private readonly Limits _limits;
    private readonly Screening _screening;
    private readonly BoundBarrier _barrier;
    private readonly InteriorStart _start;
    private readonly InteriorDirection _direction;
    private readonly Growth _growth;
    private readonly Crossover _crossover;
    private readonly RaySearch _raySearch;
    private readonly Buffer<double> _move;
    private readonly Buffer<double> _point;
    private readonly Buffer<double> _value;
    private Phase _phase;
    private double _firstGap;
    private double _gap;
    private int _steps;
    private bool _isScaleNew;

    public InteriorPoint(Problem problem, NewtonSystem system, ActiveSet activeSet)
    {
        _problem = problem;
        _system = system;
        _limits = new Limits(problem);
        _screening = new Screening(problem, system, _limits);
        _barrier = new BoundBarrier(problem.Pool, problem.Size, system.IsDual);
        _start = new InteriorStart(problem, system, _limits, _screening, _barrier);
        _direction = new InteriorDirection(problem, system, _limits, _barrier);
        _growth = new Growth(problem, system);
        _crossover = new Crossover(problem, system, activeSet, _limits, _barrier);
        _raySearch = new RaySearch(problem, system, _barrier);
        _move = problem.Pool.RentColumn(problem.Size);
        _point = problem.NewVector();
        _value = problem.NewVector();
    }

    private enum Phase
    {
        Start,
        Linearize,
        FindDirection,
        CrossOver,
        SearchForRay,
        LastSearchForRay,
    }

    public override void Reset()
    {
        _phase = Phase.Start;
        _start.Rewind();
        _growth.MayTilt = true;
        _system.MustPivot = false;
    }

    // Each phase returns how the step has ended, or null if it goes on in another phase.
    public override Outcome Step()
    {
        while (true)
        {
            Outcome? outcome = _phase switch
            {
                Phase.Start => Start(),
                Phase.Linearize => Linearize(),
                Phase.FindDirection => FindDirection(),
                Phase.CrossOver => CrossOver(),
                Phase.SearchForRay or Phase.LastSearchForRay => SearchForRay(),
            };
            if (outcome == Outcome.Stuck && TryAnotherRun())
                continue;
            if (outcome is not null)
                return outcome.Value;
        }
    }

    // A warm run that jams is followed by a cold one, and that by a careful one, if there is anything for it to do otherwise.
    private bool TryAnotherRun()
    {
        if (!_start.WasWarm)
        {
            bool hasOtherWay = _growth.HasTilted || _system.CanPivot;
            if (_phase == Phase.Start || !_growth.MayTilt || !hasOtherWay)
                return false;
            _growth.MayTilt = false;
            _system.MustPivot = _system.CanPivot;
        }

        _phase = Phase.Start;
        return true;
    }

    private Outcome Start()
    {
        if (!_system.LinearizeAndEquilibrate())
            return Outcome.Paused;
        Outcome outcome = _start.Move();
        if (outcome != Outcome.Moved)
            return outcome;

        _firstGap = _barrier.Measure();
        _growth.Start(least: _firstGap > 0 ? Math.Sqrt(_firstGap) : Infeasibility(_problem.F, t: 0));
        _crossover.Rewind();
        _raySearch.Rewind();
        _steps = 0;
        _isScaleNew = true;
        _phase = Phase.Linearize;
        return Outcome.Moved;
    }

    private Outcome? Linearize()
    {
        if (!_system.LinearizeAndEquilibrate())
            return Outcome.Paused;
        _gap = _barrier.Measure();
        _steps++;
        if (_steps > MostSteps || _gap < CollapsedGap * _firstGap)
            return GiveUp();

        _direction.Begin(_gap, _isScaleNew);
        _isScaleNew = false;
        _phase = Phase.FindDirection;
        return null;
    }

    private Outcome? FindDirection() => _direction.Continue() switch
    {
        FactorStatus.Done => Move(),
        FactorStatus.Paused => Outcome.Paused,
        FactorStatus.Failed => GiveUp(),
    };

    private Outcome? Move()
    {
        if (FindLengths() is not { } lengths)
            return GiveUp();
        _problem.Accept(_point, _value);
        if (_screening.IsRefuted())
        {
            _phase = Phase.Start;
            return null;
        }

        bool mayCrossOver = _crossover.IsDueAfterStep(lengths);
        _barrier.Advance(lengths);
        _isScaleNew = _growth.Measure();
        if (_growth.Factor > RunawayGrowth || (_growth.Factor > HugeGrowth && Vectors.Largest(_point) > Huge))
            return GiveUp();

        _phase = Phase.Linearize;
        if (_raySearch.IsDueAfterStep(_growth.Factor) && !mayCrossOver)
        {
            _raySearch.Begin(isLastChance: false);
            _phase = Phase.SearchForRay;
        }
        else if (mayCrossOver)
        {
            _crossover.Begin();
            _phase = Phase.CrossOver;

            // A point that passes ends the solve, so there will be no further step to cross over in.
            if (_problem.Residual <= _problem.Tolerance)
                CrossOver();
        }

        return Outcome.Moved;
    }

    // Leaves the new point and its F in their buffers. For a nonlinear F, the step is halved until the infeasibility does not
    // grow, or is small beside the gap.
    private StepLengths? FindLengths()
    {
        double allowed = _problem.IsAffine ? 0 : Math.Max(Infeasibility(_problem.F, t: 0), Math.Sqrt(_gap));
        StepLengths lengths = _direction.Room.Inside(BoundBarrier.FractionToBoundary);
        for (; lengths.Longer > ShortestStep; lengths = lengths.Inside(0.5))
        {
            _barrier.WriteMove(lengths, _move);
            Vectors.AddScaled(_problem.X, 1, _move.Slice(0, _problem.Size), _point);
            _problem.Set.Project(_point);
            bool isDefined = _problem.Evaluate(_point, _value);
            if (isDefined && (_problem.IsAffine || Infeasibility(_value, lengths.Primal) <= allowed))
                return lengths;
        }

        return null;
    }

    private Outcome? CrossOver()
    {
        FactorStatus status = _crossover.Continue();
        if (status == FactorStatus.Paused)
            return Outcome.Paused;
        _phase = Phase.Linearize;
        if (status == FactorStatus.Failed)
            return null;

        // The barrier no longer belongs to the point.
        Reset();
        return Outcome.Moved;
    }

    private Outcome? GiveUp()
    {
        _raySearch.Begin(isLastChance: true);
        _phase = Phase.LastSearchForRay;
        return null;
    }

    private Outcome? SearchForRay()
    {
        FactorStatus status = _raySearch.Continue();
        if (status != FactorStatus.Failed)
            return status == FactorStatus.Done ? Outcome.NoSolution : Outcome.Paused;
        if (_phase == Phase.LastSearchForRay)
            return Outcome.Stuck;
        _phase = Phase.Linearize;
        return null;
    }

    // How far F is from z_lower − z_upper after a step of length t, in equilibrated units.
    private double Infeasibility(ReadOnlySpan<double> f, double t)
    {
        double sum = 0;
        for (int i = 0; i < _problem.Size; i++)
        {
            double miss = (f[i] - _barrier.NetMultiplier(i, t)) * _system.Equilibration.Units[i];
            sum += _limits.IsFixed(i) ? 0 : miss * miss;
        }

        return Math.Sqrt(sum);
    }
}
