namespace ViRealtime;

/// <summary>The work of one solve. The projection that measures each iterate's residual is not counted.</summary>
public record struct WorkCounts
{
    /// <summary>Evaluations of F, those for finite differences included.</summary>
    public long Evaluations { get; internal set; }

    /// <summary>Evaluations of its Jacobian.</summary>
    public long Jacobians { get; internal set; }

    /// <summary>Projections onto the set, and linear minimizations over it.</summary>
    public long Projections { get; internal set; }

    /// <summary>LU and Cholesky factorizations.</summary>
    public long Factorizations { get; internal set; }
}
