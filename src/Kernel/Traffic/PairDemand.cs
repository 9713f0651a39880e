namespace ViRealtime.Traffic;

/// <summary>The trips from one zone to another.</summary>
/// <param name="Origin">The zone where they start, counted from 0.</param>
/// <param name="Destination">The zone where they end.</param>
/// <param name="Trips">How many there are.</param>
public readonly record struct PairDemand(int Origin, int Destination, double Trips);
