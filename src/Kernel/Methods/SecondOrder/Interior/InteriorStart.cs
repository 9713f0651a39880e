using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;

namespace ViRealtime.Methods;

/// <summary>Takes the interior point to its first point, by the kind of start that suits the problem.</summary>
internal sealed class InteriorStart(
    Problem problem, NewtonSystem system, Limits limits, Screening screening, BoundBarrier barrier)
{
    private readonly WarmStart _warm = new(problem, system, limits, barrier);
    private readonly ColdStart _cold = new(problem, system, limits, barrier);
    private readonly NonlinearStart _nonlinear = new(problem, system, limits, barrier);
    private readonly Buffer<double> _point = problem.NewVector();
    private readonly Buffer<double> _value = problem.NewVector();
    private bool _mayBeWarm;
    private bool _isPaused;

    /// <summary>Whether the last start was a warm one. The next is then cold.</summary>
    public bool WasWarm { get; private set; }

    public void Rewind()
    {
        _mayBeWarm = problem.IsAffine;
        _isPaused = false;
        _cold.Rewind();
        screening.Rewind();
    }

    public Outcome Move()
    {
        if (!_isPaused)
        {
            limits.Read();
            screening.Hold();
        }

        FactorStatus status = Find();
        _isPaused = status == FactorStatus.Paused;
        if (_isPaused)
            return Outcome.Paused;
        if (status == FactorStatus.Failed || !problem.Evaluate(_point, _value))
            return Outcome.Stuck;
        problem.Accept(_point, _value);
        return Outcome.Moved;
    }

    private FactorStatus Find()
    {
        double? warmGap = _mayBeWarm ? _warm.Gap() : null;
        _mayBeWarm = false;
        WasWarm = warmGap is not null;
        if (warmGap is not null)
        {
            _warm.Find(warmGap.Value, _point);
            return FactorStatus.Done;
        }

        if (problem.IsAffine)
            return _cold.Find(_point);
        return _nonlinear.TryFind(_point) ? FactorStatus.Done : FactorStatus.Failed;
    }
}
