namespace ViRealtime;

/// <summary>How a solve ended.</summary>
/// <param name="Status">Why it stopped.</param>
/// <param name="Error">
/// Measured at the point returned, whatever the status: the relative gap for traffic, and otherwise the natural residual
/// ‖x − P(x − F(x))‖∞.
/// </param>
/// <param name="Iterations">How many iterations it took.</param>
public readonly record struct SolveResult(SolveStatus Status, double Error, int Iterations)
{
    /// <summary>Whether <see cref="Error"/> is within the tolerance.</summary>
    public bool Converged => Status == SolveStatus.Converged;
}
