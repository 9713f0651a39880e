namespace ViRealtime.Methods;

/// <summary>The linear system of one interior-point step, which <see cref="BoundBarrier"/> derives.</summary>
internal interface IBarrierSystem
{
    /// <summary>Solves (J + diag(<see cref="BoundBarrier.Diagonal"/>))·step = barrierTerm − F.</summary>
    /// <returns>False if the system is singular.</returns>
    bool Solve(ReadOnlySpan<double> barrierTerm, Span<double> step);
}
