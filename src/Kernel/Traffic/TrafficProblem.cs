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
    public ReadOnlyMemory<PairDemand> Demand { get; init; }

    /// <summary>Several classes of vehicles, in place of <see cref="Demand"/>.</summary>
    public IReadOnlyList<VehicleClass> Classes { get; init; } = [];

    /// <summary>The time that one unit of toll is worth.</summary>
    public double TollFactor { get; init; }

    /// <summary>The time that one unit of length is worth.</summary>
    public double DistanceFactor { get; init; }

    /// <summary>The functions that links choose from. The first is that of any link that does not choose.</summary>
    public IReadOnlyList<DelayFunction> DelayFunctions { get; init; } = [DelayFunction.Bpr];

    /// <summary>The links whose times depend on others' flows. With these, a solve is not sure to converge.</summary>
    public ReadOnlyMemory<Influence> Influences { get; init; }

    /// <summary>The turns that are banned or take time.</summary>
    public ReadOnlyMemory<Turn> Turns { get; init; }

    /// <summary>
    /// Whether to minimize the total cost, in passenger-car units, and not to let each trip take its cheapest route.
    /// </summary>
    public bool SystemOptimum { get; init; }

    /// <summary>What turns a length over a time into the unit of observed speeds.</summary>
    internal double SpeedScale { get; init; } = 1;

    /// <summary>
    /// A number from 0 for each link's type of road, or none if the types are not known. Fitting corrects like roads alike.
    /// </summary>
    internal ReadOnlyMemory<int> RoadTypes { get; init; }

    internal int ClassCount => Math.Max(1, Classes.Count);

    internal bool HasRebates
    {
        get
        {
            foreach (ref readonly Link link in Links.Span)
            {
                if (link.Toll < 0)
                    return true;
            }

            return false;
        }
    }

    internal IReadOnlyList<VehicleClass> AllClasses => Classes.Count > 0 ? Classes : [new VehicleClass { Demand = Demand }];
}
