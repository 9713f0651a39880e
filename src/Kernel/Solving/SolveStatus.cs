namespace ViRealtime;

/// <summary>Why a solve stopped.</summary>
public enum SolveStatus
{
    /// <summary>The true gap or residual, at the point returned, is within the tolerance.</summary>
    Converged = 1,

    /// <summary>Time ran out, or the solve was cancelled. The next solve goes on from here.</summary>
    Deadline,

    /// <summary>The iteration limit was reached. The next solve goes on from here.</summary>
    IterationLimit,

    /// <summary>The solver stopped making progress, as it does when the tolerance is below rounding error.</summary>
    Stalled,

    /// <summary>The problem has no solution.</summary>
    Infeasible,

    /// <summary>The iterates ran away.</summary>
    Diverged,

    /// <summary>A cost or an operator overflowed, or was undefined wherever the solver tried it.</summary>
    NotFinite,
}
