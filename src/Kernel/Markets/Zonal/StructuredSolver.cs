using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// The market's own method for the complementarity problem that <see cref="Conditions"/> states. A warm solve takes
/// <see cref="ActiveSetNewton"/> steps from the last answer. A cold one first follows the <see cref="CentralPath"/> to find the
/// active set. Both kinds of step solve their linear systems with the <see cref="SchurSystem"/>.
/// </summary>
/// <remarks>
/// The phases run Cold, Interior, Finishing, Warm. Whenever Newton steps need too many pivots or stop gaining, the solver goes
/// back to Cold, but a warm step that sees too many ahead goes straight to Interior, near the last answer.
/// The phase lasts between solves, so one that a deadline cuts short is taken up by the next.
/// </remarks>
internal sealed class StructuredSolver : IAlgorithm
{
    // Each further cold start multiplies the first multipliers by the growth. More starts solve more awkward markets, but take
    // longer to give up on one that has no equilibrium.
    private const int MostColdStarts = 4;
    private const double MultiplierGrowth = 100;

    // A step is slow if it does not halve the residual of the last step that was not.
    private const double GainFactor = 0.5;

    // The limits on one Newton step's pivots, and on slow steps in a row. A warm solve gives up early, as a cold start costs
    // only a few dozen systems. After the crossover there is no better start to go to.
    private const int PivotsWhenWarm = 60;
    private const int PivotsWhenFinishing = 1000;
    private const int SlowStepsWhenWarm = 8;
    private const int SlowStepsWhenFinishing = 60;

    // As slow steps add up, speed is traded for safety: a warm solve stops making block pivots, and a finishing one leaves
    // strategic complements out of the Jacobian.
    private const int SlowStepsToStopBlockPivots = 2;
    private const int SlowStepsWithComplements = 4;

    // The regularization slows the shift of output between units whose costs nearly tie, but without it the system is badly
    // conditioned. So slow steps alternate: two with the usual amount, and two with this fraction of it.
    private const double ReducedRegularization = 1e-3;

    // The choice among equilibria may cost accuracy, and the step that restores it may undo a little of the choice. This many
    // rounds of that are allowed.
    private const int MostChoices = 3;

    // An isoelastic curve's curvature is (1 + 1/elasticity) / consumption. Above this, the zone consumes next to nothing.
    private const double CurvatureNearZeroConsumption = 1e3;

    private readonly Conditions _conditions;
    private readonly SchurSystem _system;
    private readonly ActiveSet _active;
    private readonly ActiveSetNewton _newton;
    private readonly CentralPath _centralPath;
    private readonly Diagnosis _diagnosis;
    private readonly Choice _choice;
    private Phase _phase;
    private int _coldStarts;
    private int _choices;
    private Progress _progress;

    /// <summary>Whether a deadline cut the last solve short and nothing has changed, so that its steps still count.</summary>
    private bool _isResumed;

    public StructuredSolver(
        BufferPool pool, MarketData data, ZoneGraph graph, Conditions conditions, Diagnosis diagnosis, Choice choice)
    {
        _conditions = conditions;
        _diagnosis = diagnosis;
        _choice = choice;
        var scales = new Scales(pool, data, graph);
        _system = new SchurSystem(pool, data, graph, conditions, scales);
        _active = new ActiveSet(pool, data, conditions);
        _newton = new ActiveSetNewton(pool, data, conditions, _system, _active);
        _centralPath = new CentralPath(pool, data, graph, conditions, scales, _system);
    }

    private enum Phase
    {
        /// <summary>There is no point to go on from. The next measurement starts the interior-point method.</summary>
        Cold,

        /// <summary>Interior-point steps.</summary>
        Interior,

        /// <summary>Newton steps from the active set that the crossover guessed.</summary>
        Finishing,

        /// <summary>Newton steps from the active set of an earlier solve.</summary>
        Warm,
    }

    /// <summary>Why the last solve found no equilibrium; null if it found no such reason.</summary>
    public Obstacle? Obstacle { get; private set; }

    /// <summary>The linear systems of all solves so far: one for each pivot, and for each stage of an interior step.</summary>
    public long SystemsSolved => _system.Solved;

    /// <summary>Notes that the data has changed. An active set is still a good start, but an interior point is not.</summary>
    public void NoteUpdate()
    {
        _isResumed = false;
        StartOverIn(_phase is Phase.Cold or Phase.Interior ? Phase.Cold : Phase.Warm);
    }

    public SolveResult Solve(in SolveLoop loop)
    {
        _system.Regularization = SchurSystem.UsualRegularization;
        if (!_isResumed)
            _progress = new Progress(GainFactor);
        Obstacle = null;

        SolveResult result = loop.Run(this);
        _isResumed = result.Status == SolveStatus.Deadline;
        if (result.Converged)
        {
            StartOverIn(Phase.Warm);
            return result;
        }

        if (result.Status is SolveStatus.Infeasible or SolveStatus.Stalled)
            SettleAfterFailure(result.Status);
        return result with { Error = _conditions.Residual() };
    }

    public Measurement Measure(int iteration, double tolerance)
    {
        if (_phase == Phase.Cold)
            StartCold();
        else if (_phase != Phase.Interior)
            _active.FollowBounds();

        bool isInterior = _phase == Phase.Interior;
        bool isFinishingSlowly = _phase == Phase.Finishing && _progress.SlowSteps > SlowStepsWithComplements;
        _conditions.OmitsStrategicComplements = isInterior || isFinishingSlowly;
        _conditions.Evaluate(allowedFall: isInterior ? _centralPath.LastStepLength : 1);
        double residual = _conditions.Residual();
        if (!isInterior && residual <= tolerance && TryChoose(tolerance))
            residual = _conditions.Residual();

        // Only Newton steps can be slow, so the count starts again at each interior point.
        if (isInterior)
            _progress = new Progress(GainFactor);
        if (iteration > 0)
            _progress.Note(residual);
        else
            _progress.NoteIfGain(residual);

        // An interior point is never the answer, as the next solve needs an active set to start from.
        return new Measurement(residual)
        {
            Failure = Obstacle is null ? null : SolveStatus.Infeasible,
            IsProvisional = isInterior || (residual <= tolerance && !IsTrueEquilibrium(tolerance)),
        };
    }

    public SolveStatus? Step(int iteration, double tolerance, in TimeBudget budget)
    {
        if (_phase == Phase.Interior)
        {
            TakeInteriorStep();
            return null;
        }

        bool wasWarm = _phase == Phase.Warm;
        if (TryNewtonStep(tolerance))
            return null;
        _system.Regularization = SchurSystem.UsualRegularization;
        if (wasWarm && _newton.HasTooFarToGo)
        {
            _centralPath.StartNearby();
            _phase = Phase.Interior;
            return null;
        }

        // Start cold, unless that has been tried often enough, or has just led to proof that the limits conflict.
        _phase = Phase.Cold;
        bool mayStartAgain = _coldStarts < MostColdStarts;
        if (wasWarm && mayStartAgain)
            return null;
        Obstacle = _diagnosis.FromShadowPrices(_conditions);
        if (Obstacle is not null)
            return SolveStatus.Infeasible;
        return mayStartAgain ? null : SolveStatus.Stalled;
    }

    private void StartOverIn(Phase phase)
    {
        _phase = phase;
        _coldStarts = 0;
        _choices = 0;
    }

    private void StartCold()
    {
        _centralPath.Start(multiplierScale: Math.Pow(MultiplierGrowth, _coldStarts));
        _coldStarts++;
        _phase = Phase.Interior;
        Obstacle = _diagnosis.FromData();
    }

    // Returns whether the point has moved to another equilibrium.
    private bool TryChoose(double tolerance)
    {
        if (_choices >= MostChoices || !_choice.Make(tolerance))
            return false;
        _choices++;
        _conditions.Evaluate(allowedFall: 1);
        _active.AdoptPoint();
        return true;
    }

    private void TakeInteriorStep()
    {
        bool hasMoved = _centralPath.Step();
        if (hasMoved)
            return;
        if (!_centralPath.HasArrived)
            Obstacle = _diagnosis.FromShadowPrices(_conditions);
        _centralPath.CrossOver(_active);
        _phase = Phase.Finishing;
    }

    private bool TryNewtonStep(double tolerance)
    {
        bool isWarm = _phase == Phase.Warm;
        int slowSteps = _progress.SlowSteps;
        if (slowSteps > (isWarm ? SlowStepsWhenWarm : SlowStepsWhenFinishing))
            return false;

        _system.Regularization = SchurSystem.UsualRegularization * (slowSteps % 4 is 2 or 3 ? ReducedRegularization : 1);
        bool allowBlockPivot = isWarm && slowSteps < SlowStepsToStopBlockPivots;
        return _newton.Step(tolerance, isWarm ? PivotsWhenWarm : PivotsWhenFinishing, allowBlockPivot);
    }

    // A small residual can mislead. As an isoelastic zone's consumption dwindles, every output comes within the tolerance of zero
    // while the price explodes. There, distances from the bounds must also be small once the slope has turned them into prices.
    private bool IsTrueEquilibrium(double tolerance)
    {
        double steepest = 0;
        foreach (ref ZoneState zone in _conditions.Zones.Span)
        {
            if (zone.Curvature > CurvatureNearZeroConsumption)
                steepest = Math.Max(steepest, zone.Slope);
        }

        return steepest == 0 || (_conditions.Residual(Math.Max(1, steepest)) <= tolerance && _diagnosis.FromData() is null);
    }

    // Leaves a finite point within the bounds for the caller to read, and makes the next solve a cold one.
    private void SettleAfterFailure(SolveStatus status)
    {
        StartOverIn(Phase.Cold);
        _active.FollowBounds();
        if (status == SolveStatus.Infeasible || !Vectors.IsFinite(_conditions.X))
            _centralPath.Start();
        _conditions.Evaluate(allowedFall: 1);
    }
}
