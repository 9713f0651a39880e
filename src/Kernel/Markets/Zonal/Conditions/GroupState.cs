namespace ViRealtime.Markets;

/// <summary>The derivatives that the conditions of a group's units share: each changes by β·dQ − ρ·dp.</summary>
/// <param name="MarkupSlope">β = θ·s: how fast the firm's markup grows with Q, its total output in the zone.</param>
/// <param name="PriceFactor">ρ = 1 − θ·(Q − K)·κ: how its marginal revenue follows the price p. It is 1 on a line.</param>
internal readonly record struct GroupState(double MarkupSlope, double PriceFactor);
