namespace ViRealtime.LinearAlgebra;

/// <summary>How far a factorization has come.</summary>
internal enum FactorStatus
{
    Done,

    /// <summary>Time ran out. The next call goes on from the same place.</summary>
    Paused,

    /// <summary>The matrix is singular, or not of the kind that the factorization needs.</summary>
    Failed,
}
