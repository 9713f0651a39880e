namespace ViRealtime;

/// <summary>A method at work on one problem. It takes steps; the solver's loop decides when to stop.</summary>
internal abstract class Iteration
{
    /// <summary>Whether a long run without a better residual is a sign that it will not converge.</summary>
    public virtual bool CanStall => true;

    /// <summary>Forgets all that it has learnt, for a cold start.</summary>
    public virtual void Reset()
    {
    }

    /// <summary>Forgets the course that it was on, before it takes over from another method. It may keep a warm start.</summary>
    public virtual void Rewind() => Reset();

    /// <summary>Starts a solve. The problem's data may have changed since the last step.</summary>
    public virtual void Begin()
    {
    }

    public abstract Outcome Step();
}

/// <summary>How a step ended.</summary>
internal enum Outcome
{
    Moved,

    /// <summary>Time ran out within the step, which the next one takes up.</summary>
    Paused,

    /// <summary>The method can make no progress from here.</summary>
    Stuck,

    /// <summary>F was undefined at every point that was tried.</summary>
    Undefined,

    /// <summary>There is a certificate that the problem has no solution.</summary>
    NoSolution,
}
