using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Keeps the optimum of a <see cref="GridProgram"/> current. A warm solve takes <see cref="DualNewton"/> steps from the last
/// answer. A cold one first follows the <see cref="GridPath"/>, to find which variables are at their bounds.
/// </summary>
/// <remarks>
/// The phases run Cold, Interior, Finishing, Warm. Whenever Newton steps take too long, the solver goes back to Cold. The phase
/// lasts between solves, so one that a deadline cuts short is taken up by the next.
/// </remarks>
internal sealed class GridSolver : IAlgorithm
{
    // A warm solve gives up once it has cost about as much as a cold one. After the crossover there is no better start to go to.
    private const int StepsWhenWarm = 36;
    private const int StepsWhenFinishing = 100;

    // Each further cold start multiplies the first multipliers by the growth.
    private const int MostColdStarts = 4;
    private const double BoldnessGrowth = 100;

    // The market's conditions are sums of a few of the program's. So while steps gain, they go on to this part of the tolerance.
    // A cold solve goes further, as an interior point leaves a variable with little curvature far from its bound for its error.
    private const double Margin = 0.25;
    private const double MarginWhenFinishing = 0.01;

    // A step is slow if it does not halve the error. After so many that cross no bound, a tiny error is put down to rounding.
    private const double GainFactor = 0.5;
    private const int SlowStepsAtRounding = 6;

    // Between these gaps the interior point shows which ramps will matter, and can still take them in without losing its way.
    private const double FirstGapForRamps = 1;
    private const double LastGapForRamps = 1e-5;
    private const double NearlyFullRamp = 0.6;

    // Under this gap, a price that exceeds the cap by this fraction of the typical one will stay above it.
    private const double GapForSheds = 1e-4;
    private const double ClearExcess = 0.1;

    private readonly GridProgram _program;
    private readonly GridPoint _point;
    private readonly GridSystem _system;
    private readonly DualNewton _newton;
    private readonly GridPath _path;
    private readonly ProgramUpkeep _upkeep;
    private readonly GridChoices _choices;
    private readonly DataObstacles _dataObstacles;
    private readonly RayObstacles _rayObstacles;
    private readonly EndlessTrade _endlessTrade;
    private ProgramParts _stale;
    private Phase _phase;
    private GridScales _scales;
    private Progress _progress;
    private int _coldStarts;
    private int _newtonSteps;
    private bool _hasChosen;
    private bool _hasNetworkChanged;

    // The residual at the point last measured: of the program as relaxed, and of the market.
    private double _programError;
    private double _error;

    /// <exception cref="ArgumentException">The factor would be too large.</exception>
    public GridSolver(BufferPool pool, GridProgram program, GridPoint point)
    {
        _program = program;
        _point = point;
        _system = new GridSystem(pool, program, point);
        _newton = new DualNewton(pool, program, point, _system);
        _path = new GridPath(pool, program, point, _system);
        _upkeep = new ProgramUpkeep(pool, program, point, _newton);
        _choices = new GridChoices(pool, program, point, _newton.Z);
        _dataObstacles = new DataObstacles(pool, program);
        _rayObstacles = new RayObstacles(program, point, _system);
        _endlessTrade = new EndlessTrade(program, _system);
        _upkeep.WriteAll();
        Guard.That(_upkeep.HasFactor, "the lines, stores and limits tie too many zones and periods together to be factored");
        point.Evaluate();
    }

    private enum Phase
    {
        /// <summary>There is no point to go on from. The next measurement starts the interior-point method.</summary>
        Cold,

        /// <summary>Interior-point steps.</summary>
        Interior,

        /// <summary>Newton steps from the crossover's guess.</summary>
        Finishing,

        /// <summary>Newton steps from the answer of an earlier solve.</summary>
        Warm,
    }

    /// <summary>Why the last solve found no equilibrium; null if it found no such reason.</summary>
    public Obstacle? Obstacle { get; private set; }

    public long SystemsSolved => _system.Solved;

    private bool IsAtRounding => _progress.SlowSteps >= SlowStepsAtRounding && _error < _scales.Rounding;

    /// <summary>Notes that the data has changed. The program is written again when the next solve begins.</summary>
    public void NoteUpdate(ProgramParts parts) => _stale |= parts;

    public SolveResult Solve(in SolveLoop loop)
    {
        Obstacle = null;
        _error = double.MaxValue;
        _progress = new Progress(GainFactor);
        if (_stale != ProgramParts.None)
            TakeUpdate();

        SolveResult result = loop.Run(this);
        if (result.Converged || (result.Status == SolveStatus.Stalled && IsAtRounding))
        {
            StartOverIn(Phase.Warm);
            return result;
        }

        if (result.Status is not (SolveStatus.Infeasible or SolveStatus.Stalled))
            return result;

        // Leaves a finite point for the caller to read.
        StartOverIn(Phase.Cold);
        if (result.Status == SolveStatus.Infeasible || _error == double.MaxValue)
            _path.Start(GridScales.Of(_program), boldness: 1);
        MeasurePoint();
        return result with { Error = _error };
    }

    public Measurement Measure(int iteration, double tolerance)
    {
        if (_phase == Phase.Cold)
            StartCold();
        double lastError = _error;
        MeasurePoint();
        if (_phase == Phase.Interior || !_newton.HasSettled)
            _progress = new Progress(GainFactor);
        _progress.Note(_error);

        // An interior point is never the answer, as its variables only come near their bounds.
        bool isInterior = _phase == Phase.Interior || (_phase == Phase.Finishing && _newtonSteps == 0);
        double margin = _phase == Phase.Finishing ? MarginWhenFinishing : Margin;
        bool isGaining = _error > margin * tolerance && _error < GainFactor * lastError;
        if (_error <= tolerance && !isInterior && !isGaining && !_hasChosen)
            Choose(tolerance);
        return new Measurement(_error)
        {
            Failure = Obstacle is null ? null : SolveStatus.Infeasible,
            IsProvisional = isInterior || isGaining,
            HasStalled = !_upkeep.HasFactor || IsAtRounding,
        };
    }

    public SolveStatus? Step(int iteration, double tolerance, in TimeBudget budget)
    {
        Obstacle = FindRay(tolerance);
        if (Obstacle is not null)
            return ConfirmObstacle();
        if (_phase == Phase.Interior)
        {
            TakeInteriorStep();
            return null;
        }

        if (_newtonSteps < (_phase == Phase.Warm ? StepsWhenWarm : StepsWhenFinishing) && _error < double.MaxValue)
        {
            TakeNewtonStep(tolerance);
            return null;
        }

        _phase = Phase.Cold;
        return _coldStarts < MostColdStarts ? null : SolveStatus.Stalled;
    }

    private void StartOverIn(Phase phase)
    {
        _phase = phase;
        _coldStarts = 0;
        _newtonSteps = 0;
    }

    // The last answer is still a good start, but an interior point is not. An outage may cut off a load, which the data shows far
    // sooner than steps would.
    private void TakeUpdate()
    {
        bool isAtAnswer = _phase is Phase.Finishing or Phase.Warm;
        _upkeep.TakeUpdate(_stale, isAtAnswer);
        _hasNetworkChanged |= (_stale & ProgramParts.Network) != 0;
        bool mayHaveObstacle = _upkeep.HasCrossedBounds || _hasNetworkChanged;
        bool isCold = !isAtAnswer || (mayHaveObstacle && _dataObstacles.Find() is not null);
        StartOverIn(isCold ? Phase.Cold : Phase.Warm);
        _stale = ProgramParts.None;
        _hasChosen = false;
        _newton.Restart();
    }

    private void MeasurePoint()
    {
        _point.Evaluate();
        _programError = _point.Measure();
        _error = _programError == double.MaxValue ? _programError : Math.Max(_programError, _upkeep.MeasureRelaxation());
    }

    private void Choose(double tolerance)
    {
        _hasChosen = true;
        bool hasMoved = _choices.Choose(tolerance, choosesPrices: _phase == Phase.Finishing || _hasNetworkChanged);
        _hasNetworkChanged = false;
        if (!hasMoved)
            return;
        _newton.Restart();
        MeasurePoint();
    }

    private void StartCold()
    {
        _scales = GridScales.Of(_program);
        _path.Start(_scales, Math.Pow(BoldnessGrowth, _coldStarts));
        _coldStarts++;
        _hasChosen = false;
        _phase = Phase.Interior;
        Obstacle = _dataObstacles.Find();
    }

    private void TakeInteriorStep()
    {
        bool hasFreedSheds = _path.RelativeGap < GapForSheds && _upkeep.FreeSheds(ClearExcess * _scales.Price);
        if (hasFreedSheds)
        {
            StartOverIn(Phase.Cold);
            return;
        }

        bool mayAddRamps = _path.RelativeGap < FirstGapForRamps && _path.RelativeGap > LastGapForRamps;
        bool hasAddedRamps = mayAddRamps && _upkeep.EnforceRamps(NearlyFullRamp, margin: 0);
        if (hasAddedRamps)
        {
            _path.AdmitNewVariables();
            MeasurePoint();
        }

        if (!_upkeep.HasFactor)
            return;
        bool hasMoved = _path.Step();
        if (hasMoved)
            return;
        _path.CrossOver(_newton.Z);
        _scales = _path.Scales;
        _newton.StartAfterCrossover(_scales);
        _upkeep.AcceptRamps();
        _newtonSteps = 0;
        _phase = Phase.Finishing;
    }

    private void TakeNewtonStep(double tolerance)
    {
        bool isOnlyRelaxationWrong = (_newton.HasSettled || _programError <= tolerance) && _error > _programError;
        bool hasFreedSheds = isOnlyRelaxationWrong && _upkeep.FreeSheds(Margin * tolerance);
        bool hasAddedRamps = isOnlyRelaxationWrong && _upkeep.EnforceRamps(fraction: 1, Margin * tolerance);
        if (hasFreedSheds || hasAddedRamps)
        {
            _newton.Restart();
            MeasurePoint();
        }

        if (_upkeep.HasFactor)
            _newton.Step(tolerance);
        _newtonSteps++;
    }

    // The obstacle that the last step proves, if its quantities or its multipliers have run away.
    private Obstacle? FindRay(double tolerance)
    {
        bool isInterior = _phase == Phase.Interior;
        if (!isInterior && _newton.HasSettled && _endlessTrade.FromStep(_scales) is { } unbounded)
            return unbounded;
        bool isOnRay = isInterior ? _path.IsOnRay : _newton.IsOnRay && _point.PrimalError > tolerance;
        return isOnRay ? _rayObstacles.FromStep() : null;
    }

    // The data names a cause more exactly than a ray does. And a ray proves nothing if only the relaxation allows it.
    private SolveStatus? ConfirmObstacle()
    {
        Obstacle = _dataObstacles.Find() ?? Obstacle;
        bool isUnbounded = Obstacle?.Kind is ObstacleKind.UnboundedOutput or ObstacleKind.UnboundedConsumption;
        bool hasTightened = isUnbounded ? _upkeep.EnforceRamps(fraction: 1, margin: 0) : _upkeep.FreeSheds(double.MinValue);
        if (!hasTightened)
            return SolveStatus.Infeasible;
        Obstacle = null;
        StartOverIn(Phase.Cold);
        return null;
    }
}
