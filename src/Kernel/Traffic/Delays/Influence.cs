namespace ViRealtime.Traffic;

/// <summary>Makes one link's time depend on another's flow. Costs are then asymmetric, and no objective exists.</summary>
/// <param name="Link">The link that is slowed.</param>
/// <param name="By">The link whose flow slows it.</param>
/// <param name="Weight">The share of that flow which counts as its own. A delay function can also read the flow itself.</param>
public readonly record struct Influence(int Link, int By, double Weight);
