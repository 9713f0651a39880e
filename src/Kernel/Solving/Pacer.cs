namespace ViRealtime;

/// <summary>
/// Tells long work within one step, such as a factorization, when to pause. The clock is read only after a slice of work. So
/// short work never pauses, and a run of solves makes progress even if none of them has any time.
/// </summary>
internal sealed class Pacer
{
    // A slice takes from a tenth of a millisecond, in a dense kernel, to a few milliseconds in scattered memory.
    private const long OperationsPerSlice = 1 << 20;

    private TimeBudget _budget = new(deadline: null, CancellationToken.None);
    private long _operations;

    /// <summary>Starts a solve. Until then, nothing pauses.</summary>
    public void Begin(in TimeBudget budget)
    {
        _budget = budget;
        _operations = 0;
    }

    /// <summary>Counts work that has been done, in multiply-adds, where there is no place to pause.</summary>
    public void Count(long operations) => _operations += operations;

    /// <summary>Counts work that has been done, in multiply-adds, and says whether to pause before doing more.</summary>
    public bool ShouldPauseAfter(long operations)
    {
        _operations += operations;
        if (_operations < OperationsPerSlice)
            return false;
        if (_budget.IsSpent)
            return true;
        _operations = 0;
        return false;
    }
}
