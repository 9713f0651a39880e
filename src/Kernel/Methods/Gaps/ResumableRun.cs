namespace ViRealtime.Methods;

/// <summary>A method that keeps its place, even within a step, for as long as solves are cut short and nothing changes.</summary>
internal abstract class ResumableRun(Problem problem) : Iteration
{
    // The residual after the last step; NaN after a reset.
    private double _residual = double.NaN;

    protected Problem Problem { get; } = problem;

    public override void Reset() => _residual = double.NaN;

    // An operator can change between solves unannounced. Its residual at the same point then differs.
    public sealed override void Begin()
    {
        if (Problem.IsResumed && Problem.Residual == _residual)
            return;
        _residual = double.NaN;
        BeginAnew();
    }

    public sealed override Outcome Step()
    {
        Outcome outcome = Advance();
        _residual = Problem.Residual;
        return outcome;
    }

    /// <summary>Starts a solve that does not take up the last one.</summary>
    protected abstract void BeginAnew();

    /// <summary>Takes a step, or goes on with one that paused.</summary>
    protected abstract Outcome Advance();
}
