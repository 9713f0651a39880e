namespace ViRealtime;

/// <summary>Counts the steps since the error of a solve last fell by enough to count, which is how a stall is told.</summary>
/// <param name="gainFactor">An error is a gain if it is below this multiple of the error at the gain before.</param>
internal struct Progress(double gainFactor)
{
    private double _errorAtLastGain = double.PositiveInfinity;

    /// <summary>The steps since the last gain.</summary>
    public int SlowSteps { get; private set; }

    /// <summary>Takes the error after a step, or at the start.</summary>
    public void Note(double error)
    {
        SlowSteps++;
        NoteIfGain(error);
    }

    /// <summary>Takes an error that no whole step has led to, and so does not count against the solve.</summary>
    public void NoteIfGain(double error)
    {
        if (error < gainFactor * _errorAtLastGain)
        {
            _errorAtLastGain = error;
            SlowSteps = 0;
        }
    }

    /// <summary>Counts a step that failed, and so left the error as it was.</summary>
    public void NoteFailure() => SlowSteps++;
}
