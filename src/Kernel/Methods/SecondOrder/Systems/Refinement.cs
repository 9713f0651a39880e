namespace ViRealtime.Methods;

/// <summary>How far a <see cref="NewtonSystem"/> that factors a regularized matrix is to check and refine a solution.</summary>
internal enum Refinement
{
    /// <summary>Not at all. The residual is not found.</summary>
    None,

    /// <summary>Until it solves the regularized system, which makes it a proximal step. A singular system has one too.</summary>
    Regularized,

    /// <summary>Until it solves the system itself, or gains no more.</summary>
    Exact,
}
