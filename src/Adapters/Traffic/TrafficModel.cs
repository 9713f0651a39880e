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

    internal override IEnumerable<string> ChangeFields =>
        ["link", "from", "to", "capacity", "capacityFactor", "freeFlowTime", "toll", "closed", "origin", "destination", "trips", "demandFactor"];

    internal override IReadOnlyList<Table> Layout => network.Positions is not { } positions ? [] :
    [
        new Table(
            "links",
            network.Problem.Links.Length,
            new("fromX", link => positions[network.Problem.Links.Span[link].From]?.X ?? double.NaN),
            new("fromY", link => positions[network.Problem.Links.Span[link].From]?.Y ?? double.NaN),
            new("toX", link => positions[network.Problem.Links.Span[link].To]?.X ?? double.NaN),
            new("toY", link => positions[network.Problem.Links.Span[link].To]?.Y ?? double.NaN),
            new("connector", link => Math.Min(network.Problem.Links.Span[link].From, network.Problem.Links.Span[link].To) < network.Problem.FirstThroughNode)),
    ];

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

    private protected override void AddTo(Digest digest)
    {
        TrafficProblem problem = network.Problem;
        digest.Add(problem.ZoneCount, problem.FirstThroughNode, problem.Links.Length, problem.TollFactor, problem.DistanceFactor);
        foreach (Link link in problem.Links.Span)
        {
            digest.Add($"{network.Nodes[link.From]} {network.Nodes[link.To]}");
            digest.Add(link.Capacity, link.FreeFlowTime, link.Alpha, link.Power, link.Length, link.Toll, link.Closed ? 1 : 0);
        }

        foreach (PairDemand pair in problem.Demand.Span)
            digest.Add(pair.Origin, pair.Destination, pair.Trips);
    }

    private protected override LiveModel CreateLive(string method, int threads) =>
        new LiveTraffic(network, new TrafficSolver(network.Problem, threads));
}
