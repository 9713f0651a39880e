using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// The market's own method. A warm solve takes <see cref="PathStep"/>s. A cold one, or one that would need too many pivots,
/// first follows the <see cref="CentralPath"/>.
/// </summary>
internal sealed class StructuredSolver
{
    private const int MostColdStarts = 4;
    private const int PivotsWhenWarm = 60;
    private const int PivotsAfterCentralPath = 1000;
    private const int SlowStepsWhenWarm = 8;
    private const int SlowStepsAfterCentralPath = 60;

    private readonly Conditions _at;
    private readonly ReducedSystem _system;
    private readonly PathStep _path;
    private readonly CentralPath _central;
    private readonly Diagnosis _diagnosis;
    private Phase _phase;
    private int _coldStarts;

    public StructuredSolver(BufferPool pool, MarketData data, Conditions at, Diagnosis diagnosis)
    {
        (_at, _diagnosis) = (at, diagnosis);
        _system = new ReducedSystem(pool, data, at);
        _path = new PathStep(pool, data, at, _system);
        _central = new CentralPath(pool, data, at, _system);
    }

    private enum Phase
    {
        Cold,
        Central,
        Finishing,
        Warm,
    }

    /// <summary>Notes that the data has changed, which an interior point does not survive.</summary>
    public void NoteUpdate() => (_phase, _coldStarts) = (_phase is Phase.Cold or Phase.Central ? Phase.Cold : Phase.Warm, 0);

    public SolveResult Solve(in SolveOptions options, in TimeBudget budget, out Obstacle? obstacle)
    {
        double tolerance = options.Tolerance ?? ViSolver.DefaultTolerance, mark = double.PositiveInfinity;
        _system.Regularization = ReducedSystem.UsualRegularization;
        obstacle = null;
        for (int count = 0, slowSteps = 0; ; count++)
        {
            if (_phase == Phase.Cold)
            {
                _central.Start(boldness: Math.Pow(100, _coldStarts++));
                (_phase, mark, obstacle) = (Phase.Central, double.PositiveInfinity, _diagnosis.FromData());
            }
            else if (_phase != Phase.Central)
            {
                _path.FollowBounds();
            }

            _at.IsCautious = _phase == Phase.Central || (_phase == Phase.Finishing && slowSteps > 4);
            _at.Evaluate(descent: _phase == Phase.Central ? _central.LastStep : 1);
            double residual = _at.Residual();
            options.Observer?.OnIteration(count, residual);
            (mark, slowSteps) = residual < mark / 2 || _phase == Phase.Central ? (residual, 0) : (mark, slowSteps + 1);
            SolveStatus? status =
                obstacle is not null ? SolveStatus.Infeasible
                : residual <= tolerance && _phase != Phase.Central && IsSound(tolerance) ? SolveStatus.Converged
                : count >= options.MaxIterations ? SolveStatus.IterationLimit
                : count > 0 && budget.IsSpent ? SolveStatus.Deadline
                : Advance(tolerance, slowSteps) ? null
                : (obstacle = _diagnosis.FromShadowPrices(_at.X)) is not null ? SolveStatus.Infeasible
                : SolveStatus.Stalled;
            if (status is { } end)
                return Finish(end, residual, count);
        }
    }

    private bool Advance(double tolerance, int slowSteps)
    {
        if (_phase == Phase.Central)
        {
            if (!_central.Step())
            {
                _central.HandOver(_path);
                _phase = Phase.Finishing;
            }

            return true;
        }

        // Costs that all but tie are held apart by the regularization, so less of it gets them there sooner.
        bool isWarm = _phase == Phase.Warm;
        _system.Regularization = ReducedSystem.UsualRegularization * (slowSteps % 4 is 2 or 3 ? 1e-3 : 1);
        if (slowSteps <= (isWarm ? SlowStepsWhenWarm : SlowStepsAfterCentralPath)
            && _path.Take(tolerance, isWarm ? PivotsWhenWarm : PivotsAfterCentralPath, mayLeap: isWarm && slowSteps < 2))
        {
            return true;
        }

        (_phase, _system.Regularization) = (Phase.Cold, ReducedSystem.UsualRegularization);
        return _coldStarts < MostColdStarts && (isWarm || _diagnosis.FromShadowPrices(_at.X) is null);
    }

    // As isoelastic consumption dwindles, every output is within the tolerance of zero while the price explodes. So there,
    // distances from bounds must also be small in terms of the price that they are worth.
    private bool IsSound(double tolerance)
    {
        double steepest = 0;
        for (int zone = 0; zone < _at.Zones.Length; zone++)
        {
            if (_at.Zones[zone].Bend > 1e3)
                steepest = Math.Max(steepest, _at.Zones[zone].Slope);
        }

        return steepest == 0 || (_at.Residual(Math.Max(1, steepest)) <= tolerance && _diagnosis.FromData() is null);
    }

    private SolveResult Finish(SolveStatus status, double residual, int count)
    {
        if (status == SolveStatus.Converged)
        {
            (_phase, _coldStarts) = (Phase.Warm, 0);
            return new SolveResult(status, residual, count);
        }

        if (status is SolveStatus.Infeasible or SolveStatus.Stalled)
        {
            (_phase, _coldStarts) = (Phase.Cold, 0);
            _path.FollowBounds();
            if (status == SolveStatus.Infeasible || !Vectors.IsFinite(_at.X))
                _central.Start();
            _at.Evaluate(descent: 1);
        }

        return new SolveResult(status, _at.Residual(), count);
    }
}
