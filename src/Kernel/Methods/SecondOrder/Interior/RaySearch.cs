using ViRealtime.LinearAlgebra;

namespace ViRealtime.Methods;

/// <summary>
/// Decides when the interior point's iterates are worth a <see cref="FarkasTest"/>, and gives it its candidates.
/// </summary>
internal sealed class RaySearch(Problem problem, NewtonSystem system, BoundBarrier barrier)
{
    // Iterates are suspect once so many steps in a row have not halved the residual, or they have outgrown the start this much.
    private const int SuspectSlowSteps = 3;
    private const double GainFactor = 0.5;
    private const double SuspectGrowth = 100;

    // The point's multipliers and its other coordinates, and for a last chance the same of the direction.
    private const int Candidates = 2;
    private const int LastCandidates = 4;

    private readonly FarkasTest _test = new(problem, system);
    private Progress _progress;
    private int _candidate;
    private bool _isTesting;
    private bool _isLastChance;

    // The steps to wait for the next search: those of SuspectSlowSteps, and one more for each test that has been run in vain.
    private int _failures;
    private int _wait;

    public void Rewind()
    {
        _progress = new Progress(GainFactor);
        _failures = 0;
        _wait = 0;
    }

    /// <summary>Notes a step of the interior point, and says whether to search now.</summary>
    public bool IsDueAfterStep(double growth)
    {
        _progress.Note(problem.Residual);
        _wait--;
        return _wait <= 0 && (_progress.SlowSteps >= SuspectSlowSteps || growth > SuspectGrowth);
    }

    public void Begin(bool isLastChance)
    {
        _isLastChance = isLastChance;
        _isTesting = false;
        _candidate = 0;
        _wait = SuspectSlowSteps + _failures;
    }

    /// <summary>It is done if it has proved that there is no solution.</summary>
    public FactorStatus Continue()
    {
        for (; problem.IsAffine && _candidate < (_isLastChance ? LastCandidates : Candidates); _candidate++)
        {
            _isTesting = _isTesting || TryBeginTest();
            if (!_isTesting)
                continue;
            FactorStatus status = _test.Continue();
            if (status != FactorStatus.Failed)
                return status;
            _isTesting = false;
            _failures++;
        }

        return FactorStatus.Failed;
    }

    private bool TryBeginTest()
    {
        bool isAmongDuals = _candidate % 2 == 0;
        if (isAmongDuals && !system.HasDuals)
            return false;
        return _test.TryBegin(_candidate < Candidates ? problem.X : barrier.Step, isAmongDuals, _isLastChance);
    }
}
