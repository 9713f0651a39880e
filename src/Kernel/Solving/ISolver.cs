namespace ViRealtime;

/// <summary>
/// The life that every solver shares: create, then update, solve and read any number of times, then dispose.
/// Only creation allocates managed memory. A solver is for one thread at a time.
/// </summary>
public interface ISolver : IDisposable
{
    /// <summary>The native memory that the solver holds, in bytes.</summary>
    long PooledBytes { get; }

    /// <summary>Solves the problem as it now stands, starting from the last answer.</summary>
    /// <param name="options">When to stop.</param>
    /// <param name="cancellation">Stops the solve as a deadline does: it returns, and does not throw.</param>
    /// <returns>How the solve ended. A numerical event is a status, never an exception.</returns>
    SolveResult Solve(in SolveOptions options = default, CancellationToken cancellation = default);
}
