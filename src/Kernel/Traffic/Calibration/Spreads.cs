namespace ViRealtime.Traffic.Calibration;

/// <summary>How far a fit doubts the model, as multiples of its priors' usual spreads. At 0 a part stays as it is.</summary>
/// <param name="Demand">For the trips.</param>
/// <param name="Times">For the links' times; null to judge that from what the counts show once the demand is fitted.</param>
internal sealed record Spreads(double Demand, double? Times)
{
    public static readonly Spreads Usual = new(1, null);
}
