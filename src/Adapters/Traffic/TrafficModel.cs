using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Traffic;

/// <summary>A road network and its demand.</summary>
internal sealed class TrafficModel(string name, RoadNetwork network, WarningList warnings) : Model(name, warnings.ToArray())
{
    public override string Kind => "traffic";

    public RoadNetwork Network => network;

    internal override IReadOnlyList<string> Methods => ["auto"];

    internal override IEnumerable<Fact> Describe()
    {
        TrafficProblem problem = network.Problem;
        PairDemand[] demand = problem.Demand.ToArray();
        return
        [
            new("zones", problem.ZoneCount),
            new("nodes", problem.NodeCount),
            new("links", problem.Links.Length),
            new("pairs", demand.Count(pair => pair.Origin != pair.Destination)),
            new("trips", demand.Sum(pair => pair.Origin != pair.Destination ? pair.Trips : 0)),
            new("tripsWithinZones", demand.Sum(pair => pair.Origin == pair.Destination ? pair.Trips : 0)),
            new("tollFactor", problem.TollFactor),
            new("distanceFactor", problem.DistanceFactor),
            new("coordinates", network.Positions is not null),
        ];
    }

    private protected override LiveModel CreateLive(string method, int threads) =>
        new LiveTraffic(network, new TrafficSolver(network.Problem, threads));
}
