using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>
/// Keeps the optimum of a <see cref="GridProgram"/> current. A warm solve takes <see cref="DualNewton"/> steps from the last
/// answer. A cold one first follows the <see cref="GridPath"/>, to find which variables are at their bounds.
/// </summary>
/// <remarks>
/// The phases run Cold, Interior, Finishing, Warm. Whenever Newton steps take longer than a cold start would, the solver goes
/// back to Cold. The phase lasts between solves, so one that a deadline cuts short is taken up by the next.
/// </remarks>
internal sealed class GridSolver : IAlgorithm
{
    private const int StepsWhenWarm = 36;
    private const int StepsWhenFinishing = 100;

    // Each further cold start multiplies the first multipliers by the growth.
    private const int MostColdStarts = 4;
    private const double BoldnessGrowth = 100;

    // The market's conditions are sums of a few of the program's. So steps go on to this fraction of the tolerance, while they
    // gain.
    private const double Margin = 0.25;

    // Between these gaps the interior point shows which ramps will matter, and can still take them in without losing its way.
    private const double FirstGapForRamps = 1;
    private const double LastGapForRamps = 1e-5;
    private const double NearlyFullRamp = 0.6;

    // Ramps that no longer bind are dropped once the enforced ones have doubled, and grown by this many.
    private const int SpareRamps = 64;

    private readonly GridProgram _program;
    private readonly GridPoint _point;
    private readonly ProgramStructure _structure;
    private readonly ProgramNetwork _network;
    private readonly ProgramNumbers _numbers;
    private readonly GridSystem _system;
    private readonly DualNewton _newton;
    private readonly GridPath _path;
    private readonly Relaxation _relaxation;
    private readonly GridChoices _choices;
    private readonly DataObstacles _dataObstacles;
    private readonly RayObstacles _rayObstacles;
    private ProgramParts _stale = ProgramParts.All;
    private Phase _phase;
    private GridScales _scales;
    private int _coldStarts;
    private int _newtonSteps;
    private int _rampsAfterDrop;
    private bool _hasFactor;
    private bool _hasChosen;
    private double _programError;
    private double _error;

    /// <exception cref="ArgumentException">The factor would be too large.</exception>
    public GridSolver(BufferPool pool, GridProgram program, GridPoint point)
    {
        _program = program;
        _point = point;
        _structure = new ProgramStructure(program);
        _network = new ProgramNetwork(pool, program);
        _numbers = new ProgramNumbers(pool, program);
        _system = new GridSystem(pool, program, point);
        _newton = new DualNewton(pool, program, point, _system);
        _path = new GridPath(pool, program, point, _system);
        _relaxation = new Relaxation(program, point, _newton.Z);
        _choices = new GridChoices(pool, program, point, _newton.Z);
        _dataObstacles = new DataObstacles(pool, program);
        _rayObstacles = new RayObstacles(program, point, _system);
        Clear(0, program.Variables.StepsStart);
        Refresh();
        Guard.That(_hasFactor, "the lines, stores and limits tie too many zones and periods together to be factored");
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

    /// <summary>Notes that the data has changed. The program is written again when the next solve begins.</summary>
    public void NoteUpdate(ProgramParts parts) => _stale |= parts;

    public SolveResult Solve(in SolveLoop loop)
    {
        Obstacle = null;
        if (_stale != ProgramParts.None)
            TakeUpdate();
        _error = double.MaxValue;
        SolveResult result = loop.Run(this);
        if (result.Converged)
            StartOverIn(Phase.Warm);
        if (result.Status is not (SolveStatus.Infeasible or SolveStatus.Stalled))
            return result;

        // Leaves a finite point for the caller to read.
        StartOverIn(Phase.Cold);
        if (result.Status == SolveStatus.Infeasible || _error == double.MaxValue)
            _path.Start(_scales, boldness: 1);
        return result with { Error = MeasurePoint() };
    }

    public Measurement Measure(int iteration, double tolerance)
    {
        if (_phase == Phase.Cold)
            StartCold();
        double lastError = _error;
        _error = MeasurePoint();

        // An interior point is never the answer, as its variables only come near their bounds.
        bool isInterior = _phase == Phase.Interior || (_phase == Phase.Finishing && _newtonSteps == 0);
        bool isGaining = _error > Margin * tolerance && _error < lastError / 2;
        if (_error <= tolerance && !isInterior && !isGaining && !_hasChosen)
        {
            _hasChosen = true;
            if (_choices.Choose(tolerance, wasCold: _phase == Phase.Finishing))
                _error = MeasurePoint();
        }

        return new Measurement(_error)
        {
            Failure = Obstacle is null ? null : SolveStatus.Infeasible,
            IsProvisional = isInterior || isGaining,
            HasStalled = !_hasFactor,
        };
    }

    public SolveStatus? Step(int iteration, double tolerance, in TimeBudget budget)
    {
        bool isInterior = _phase == Phase.Interior;
        Obstacle = isInterior || _newton.HasSettled ? _rayObstacles.FromQuantities(_scales) : null;
        if (Obstacle is null && (isInterior ? _path.IsOnRay : _newton.IsOnRay && _point.PrimalError > tolerance))
            Obstacle = _rayObstacles.FromStep();
        if (Obstacle is not null)
            return ConfirmObstacle();
        if (isInterior)
        {
            TakeInteriorStep();
            return null;
        }

        if (_newtonSteps >= (_phase == Phase.Warm ? StepsWhenWarm : StepsWhenFinishing) || _error == double.MaxValue)
        {
            _phase = Phase.Cold;
            return _coldStarts < MostColdStarts ? null : SolveStatus.Stalled;
        }

        if ((_newton.HasSettled || _programError <= tolerance) && _error > _programError && Tighten(Margin * tolerance))
            MeasurePoint();
        if (!_hasFactor)
            return SolveStatus.Stalled;
        _newton.Step(tolerance);
        _newtonSteps++;
        return null;
    }

    private void StartOverIn(Phase phase)
    {
        _phase = phase;
        _coldStarts = 0;
        _newtonSteps = 0;
    }

    // The last answer is still a good start, but an interior point is not.
    private void TakeUpdate()
    {
        StartOverIn(_phase is Phase.Cold or Phase.Interior ? Phase.Cold : Phase.Warm);
        _hasChosen = false;
        if (_program.Ramps.Count > (2 * _rampsAfterDrop) + SpareRamps)
        {
            _relaxation.DropSlackRamps();
            _rampsAfterDrop = _program.Ramps.Count;
            _stale |= ProgramParts.Matrix | ProgramParts.Ramps;
        }

        if ((_stale & ProgramParts.Network) != 0)
            _newton.ReleaseLinesThatAreOut();
        Refresh();
        if (_numbers.HasCrossedBounds)
            _phase = Phase.Cold;
        _newton.Restart();
    }

    // Writes the stale parts of the program again.
    private void Refresh()
    {
        ProgramParts parts = _stale;
        _stale = ProgramParts.None;
        GridVariables variables = _program.Variables;
        if ((parts & ProgramParts.Numbering) != 0 && (variables.Renumber() || parts == ProgramParts.All))
        {
            // The prices and flows stay, and the other variables will respond to them afresh.
            parts |= ProgramParts.All & ~ProgramParts.Network;
            Clear(variables.StepsStart, _program.Count);
        }

        if ((parts & ProgramParts.Matrix) != 0)
        {
            _hasFactor = _structure.TryWrite();
            Clear(_program.Count, GridVariables.Padded(_program.Count));
        }

        if ((parts & ProgramParts.Network) != 0)
        {
            _network.Write();
            _point.FollowNetwork();
        }

        _numbers.Write(parts);
    }

    private void Clear(int first, int end)
    {
        _point.X.Span[first..end].Clear();
        _newton.Z.Span[first..end].Clear();
    }

    private double MeasurePoint()
    {
        _point.Evaluate();
        _programError = _point.Measure();
        return _programError == double.MaxValue ? _programError : Math.Max(_programError, _relaxation.Measure());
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
        bool mayAddRamps = _path.RelativeGap < FirstGapForRamps && _path.RelativeGap > LastGapForRamps;
        if (mayAddRamps && _relaxation.EnforceRampsBeyond(NearlyFullRamp))
        {
            _stale |= ProgramParts.Matrix | ProgramParts.Ramps;
            Refresh();
            _path.AdmitNewVariables();
            MeasurePoint();
            if (!_hasFactor)
                return;
        }

        bool hasMoved = _path.Step();
        if (hasMoved)
            return;
        _path.CrossOver(_newton.Z);
        _newton.StartAfterCrossover(_scales);
        _newtonSteps = 0;
        _phase = Phase.Finishing;
    }

    private bool Tighten(double margin)
    {
        int ramps = _program.Ramps.Count;
        if (!_relaxation.Tighten(margin))
            return false;
        if (_program.Ramps.Count > ramps)
            _stale |= ProgramParts.Matrix | ProgramParts.Ramps;
        Refresh();
        _newton.Restart();
        return true;
    }

    // The data names a cause more exactly than a ray does. And a ray proves nothing while the zones may shed only their loads.
    private SolveStatus? ConfirmObstacle()
    {
        Obstacle = _dataObstacles.Find() ?? Obstacle;
        bool isUnbounded = Obstacle?.Kind is ObstacleKind.UnboundedOutput or ObstacleKind.UnboundedConsumption;
        bool hasTightened = isUnbounded ? Tighten(0) : _relaxation.FreeSheds();
        if (!hasTightened)
            return SolveStatus.Infeasible;
        Obstacle = null;
        StartOverIn(Phase.Cold);
        return null;
    }
}
