namespace ViRealtime.Traffic.Calibration;

/// <summary>
/// Unknowns θ that correct a part of the model, as <see cref="CountRegression"/> sees them: with a Gaussian prior of mean zero
/// and covariance Σ, and a Jacobian J of the counted flows. Every span has a value for each count.
/// </summary>
internal interface ICorrection
{
    /// <summary>Adds J·θ, for the corrections that are in force.</summary>
    void AddPresentEffect(Span<double> byCount);

    /// <summary>Adds J·Σ·Jᵀ·λ, which is J·θ for the corrections that some multipliers λ stand for.</summary>
    void AddEffect(ReadOnlySpan<double> multipliers, Span<double> byCount);

    /// <summary>Moves the corrections a share of the way to Σ·Jᵀ·λ, and puts them in force.</summary>
    void Step(ReadOnlySpan<double> multipliers, double share);
}
