namespace ViRealtime.Traffic.Network;

/// <summary>The time that one unit of toll, and one of length, is worth.</summary>
internal readonly record struct CostWeights(double Toll, double Distance)
{
    public static CostWeights Of(TrafficProblem problem, VehicleClass? vehicles = null) =>
        new(vehicles?.TollFactor ?? problem.TollFactor, vehicles?.DistanceFactor ?? problem.DistanceFactor);

    /// <summary>The part that all the classes have in common.</summary>
    public static CostWeights Shared(TrafficProblem problem) =>
        new(problem.AllClasses.Min(one => Of(problem, one).Toll), problem.AllClasses.Min(one => Of(problem, one).Distance));

    public CostWeights Above(CostWeights other) => new(Toll - other.Toll, Distance - other.Distance);

    /// <summary>The cost of a link that takes this time.</summary>
    public double Cost(in Link link, double time = 0) => time + (Toll * link.Toll) + (Distance * link.Length);
}
