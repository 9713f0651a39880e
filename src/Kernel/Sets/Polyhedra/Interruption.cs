namespace ViRealtime.Sets;

/// <summary>
/// Lets a solve's deadline cut a long projection short. The rest of the method's step is then void, and the next solve takes
/// that step again. From then on its projections are recorded, so that none of them is worked out twice.
/// </summary>
/// <param name="isEnabled">Whether projections may be cut at all.</param>
internal sealed class Interruption(bool isEnabled = false)
{
    public bool IsEnabled => isEnabled;

    public TimeBudget Budget { get; private set; } = new(deadline: null, CancellationToken.None);

    /// <summary>Counts the dense projectors' work together, so that a product of many small polyhedra pauses too.</summary>
    public Pacer Pacer { get; } = new();

    /// <summary>Whether a projection was cut in this solve. It gave NaN, and so does every one after it.</summary>
    public bool IsCut { get; private set; }

    /// <summary>Whether the cut reached the method as a move that paused, rather than as a trial point with no F.</summary>
    public bool HasPausedMove { get; set; }

    /// <summary>Whether the present step has been cut before, in this solve or an earlier one.</summary>
    public bool IsRecording { get; private set; }

    /// <summary>Changes whenever what was recorded is of no more use.</summary>
    public long Round { get; private set; }

    public void BeginSolve(in TimeBudget budget, bool isResumed)
    {
        if (!isEnabled)
            return;
        Budget = budget;
        Pacer.Begin(budget);
        IsCut = false;
        HasPausedMove = false;
        if (!isResumed)
            Forget();
    }

    public void Cut()
    {
        IsCut = true;
        IsRecording = true;
    }

    /// <summary>Notes that the step is complete, or that the problem has changed.</summary>
    public void Forget()
    {
        IsRecording = false;
        Round++;
    }
}
