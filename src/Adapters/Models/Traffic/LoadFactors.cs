using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>Applies the factors on capacity, demand, tolls and distance to a network that has just been read.</summary>
internal static class LoadFactors
{
    /// <exception cref="InputException">A factor is out of range.</exception>
    public static void Check(ModelOptions options)
    {
        if (!TrafficLimits.AllowsPositive(options.CapacityFactor ?? 1))
            throw new InputException("the capacity factor must be above 0, and at most 1e30");
        if (!TrafficLimits.Allows(options.DemandFactor ?? 1))
            throw new InputException("the demand factor" + TrafficLimits.Range);
        if (!TrafficLimits.AllowsPositive(options.PeriodHours ?? 1))
            throw new InputException("the period must be above 0 hours, and at most 1e30");
    }

    /// <summary>
    /// A class's own factors count over the options, those over its trip table's, and those over the network's.
    /// </summary>
    /// <param name="network">The network, with one class for each trip table.</param>
    /// <param name="classes">What the model says of those classes.</param>
    /// <param name="options">The user's options.</param>
    /// <param name="report">Receives what the user should know.</param>
    public static RoadNetwork Apply(RoadNetwork network, TravelClass[] classes, ModelOptions options, ReadingReport report)
    {
        TrafficProblem problem = network.Problem with
        {
            Links = ScaleCapacities(network.Problem.Links, options.CapacityFactor ?? 1),
            Classes = [.. network.Problem.Classes.Zip(classes, (read, described) => Combine(read, described, options))],
            TollFactor = options.TollFactor ?? network.Problem.TollFactor,
            DistanceFactor = options.DistanceFactor ?? network.Problem.DistanceFactor,
        };
        if (classes is [{ Name: null }])
            problem = WithoutClasses(problem);
        if (problem.AllClasses.All(one => (one.TollFactor ?? problem.TollFactor) == 0) && HasTolls(problem.Links.Span))
            report.Assume("tolls have no effect, as there is no toll factor");
        return network with
        {
            Problem = problem,
            PeriodHours = options.PeriodHours,
            Classes = [.. classes.Select(one => one.Name).OfType<string>()],
            DefaultClass = Array.FindIndex(classes, one => one.IsDefault) is >= 0 and var index ? index : null,
        };
    }

    public static ReadOnlyMemory<PairDemand> ScaleTrips(ReadOnlyMemory<PairDemand> demand, double factor) =>
        factor == 1 ? demand : Array.ConvertAll(demand.ToArray(), pair => pair with { Trips = pair.Trips * factor });

    private static ReadOnlyMemory<Link> ScaleCapacities(ReadOnlyMemory<Link> links, double factor) =>
        factor == 1 ? links : Array.ConvertAll(links.ToArray(), link => link with { Capacity = link.Capacity * factor });

    private static VehicleClass Combine(VehicleClass read, TravelClass described, ModelOptions options) => read with
    {
        Demand = ScaleTrips(read.Demand, options.DemandFactor ?? 1),
        Pce = described.Pce ?? 1,
        TollFactor = described.TollFactor ?? (options.TollFactor is null ? read.TollFactor : null),
        DistanceFactor = described.DistanceFactor ?? (options.DistanceFactor is null ? read.DistanceFactor : null),
    };

    private static TrafficProblem WithoutClasses(TrafficProblem problem) => problem with
    {
        Classes = [],
        Demand = problem.Classes[0].Demand,
        TollFactor = problem.Classes[0].TollFactor ?? problem.TollFactor,
        DistanceFactor = problem.Classes[0].DistanceFactor ?? problem.DistanceFactor,
    };

    private static bool HasTolls(ReadOnlySpan<Link> links)
    {
        foreach (ref readonly Link link in links)
        {
            if (link.Toll != 0)
                return true;
        }

        return false;
    }
}
