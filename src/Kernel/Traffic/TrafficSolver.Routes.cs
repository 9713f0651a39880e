using ViRealtime.Memory;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Routes;

namespace ViRealtime.Traffic;

// Questions about the last solve's routes. An equilibrium fixes link flows, but not route flows: these are one valid choice.
public sealed partial class TrafficSolver
{
    /// <summary>The cost, time and distance of a cheapest route from one zone to each.</summary>
    /// <param name="origin">The zone.</param>
    /// <param name="toZones">Receives one skim for each zone.</param>
    /// <param name="vehicleClass">The class's position.</param>
    public void GetSkims(int origin, Span<Skim> toZones, int vehicleClass = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(toZones.Length, _problem.ZoneCount, nameof(toZones));
        _skimmer.Run(Class(vehicleClass), Zone(origin), toZones);
        GC.KeepAlive(this);
    }

    /// <summary>Lists the pairs that use a link, as far as they fit. Their trips add up to the class's vehicles on the link.</summary>
    /// <returns>How many there are in all.</returns>
    public int SelectLink(int link, Span<PairDemand> pairs, int vehicleClass = 0)
    {
        int count = _selectLink.Run(Class(vehicleClass).Origins, Locate(link), pairs);
        GC.KeepAlive(this);
        return count;
    }

    /// <summary>The routes that a pair's trips take, the busiest first. Unlike the other members, this allocates.</summary>
    /// <param name="origin">The zone where they start.</param>
    /// <param name="destination">The zone where they end.</param>
    /// <param name="vehicleClass">The class's position.</param>
    /// <param name="most">The most routes to list. If there are more, the shares add up to less than 1.</param>
    public IReadOnlyList<Route> GetRoutes(int origin, int destination, int vehicleClass = 0, int most = 100)
    {
        ClassTraffic traffic = Class(vehicleClass);
        (Batch batch, int lane, double trips) = traffic.Origins.FindServed(Zone(origin), Zone(destination));
        Buffer<Skim> skims = _skimmer.Select(traffic);
        Route Describe((int[] Links, double Share) route) => new(
            [.. route.Links.Select(link => _graph.InputOrder[link]).Where(link => link < _problem.Links.Length)],
            route.Share,
            route.Share * trips,
            route.Links.Aggregate(default(Skim), (sum, link) => sum.Plus(skims[link])));

        Route[] routes = trips == 0 ? []
            : [.. new PairRoutes(_graph, batch, lane).To(_graph.Arrival(destination)).Take(most).Select(Describe).OrderByDescending(route => route.Share)];
        GC.KeepAlive(this);
        return routes;
    }

    private int Zone(int zone) => (uint)zone < _problem.ZoneCount ? zone : throw new ArgumentOutOfRangeException(nameof(zone), "There is no such zone.");
}
