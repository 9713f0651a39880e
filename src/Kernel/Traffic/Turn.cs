namespace ViRealtime.Traffic;

/// <summary>The move from one link to the next. A turn that is not listed is allowed, and costs nothing.</summary>
/// <param name="From">The link that arrives.</param>
/// <param name="To">The link that leaves the same node.</param>
/// <param name="Penalty">The time that it takes; infinite if it is banned.</param>
public readonly record struct Turn(int From, int To, double Penalty = double.PositiveInfinity);
