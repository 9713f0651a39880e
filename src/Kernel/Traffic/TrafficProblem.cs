namespace ViRealtime.Traffic;

/// <summary>
/// A road network and its demand. Nodes are counted from 0, and the first <see cref="ZoneCount"/> of them are zones.
/// A link costs its time + <see cref="TollFactor"/> · toll + <see cref="DistanceFactor"/> · length.
/// </summary>
public sealed record TrafficProblem
{
    /// <summary>How many nodes there are, zones included.</summary>
    public required int NodeCount { get; init; }

    /// <summary>How many of the nodes are zones, where trips may start and end.</summary>
    public required int ZoneCount { get; init; }

    /// <summary>Routes may start or end at a node below this one, but not pass through it.</summary>
    public int FirstThroughNode { get; init; }

    /// <summary>The links, in any order. Results and changes refer to a link by its position here.</summary>
    public required ReadOnlyMemory<Link> Links { get; init; }

    /// <summary>The demand, in any order. Entries for one pair add up, and trips within a zone are not assigned.</summary>
    public required ReadOnlyMemory<PairDemand> Demand { get; init; }

    /// <summary>The time that one unit of toll is worth.</summary>
    public double TollFactor { get; init; }

    /// <summary>The time that one unit of length is worth.</summary>
    public double DistanceFactor { get; init; }

    /// <summary>The first thing that is wrong with the problem, or null.</summary>
    internal string? FindFault()
    {
        if (ZoneCount < 0 || ZoneCount > NodeCount || FirstThroughNode < 0 || FirstThroughNode > NodeCount)
            return "ZoneCount and FirstThroughNode must lie between 0 and NodeCount";
        if (TrafficLimits.SizeFault(NodeCount, Links.Length, ZoneCount) is { } size)
            return size;
        if (!TrafficLimits.Allows(TollFactor) || !TrafficLimits.Allows(DistanceFactor))
            return "each of the toll and distance factors" + TrafficLimits.Range;

        ReadOnlySpan<Link> links = Links.Span;
        for (int i = 0; i < links.Length; i++)
        {
            bool joinsNodes = (uint)links[i].From < NodeCount && (uint)links[i].To < NodeCount;
            if ((joinsNodes ? links[i].Fault : "there is no such node") is { } fault)
                return $"Links[{i}]: {fault}";
        }

        ReadOnlySpan<PairDemand> demand = Demand.Span;
        for (int i = 0; i < demand.Length; i++)
        {
            if (TrafficChange.Trips(demand[i].Origin, demand[i].Destination, demand[i].Trips).FaultIn(this) is { } fault)
                return $"Demand[{i}]: {fault}";
        }

        return null;
    }
}
