using System.Globalization;
using ViRealtime.Adapters.Models;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Traffic;

/// <summary>The flow and cost of every link.</summary>
internal sealed class TrafficSolution : Solution
{
    private const int PairsNamed = 5;

    private readonly RoadNetwork _network;
    private readonly double[] _flow;
    private readonly double[] _cost;
    private readonly double[] _capacity;
    private readonly double[][] _classFlows;
    private readonly double _objective;
    private readonly double _unserved;

    public TrafficSolution(Summary summary, RoadNetwork network, TrafficSolver solver)
        : base(summary)
    {
        int count = network.Roads.Length;
        _network = network;
        (_flow, _cost, _capacity) = (new double[count], new double[count], new double[count]);
        for (int link = 0; link < count; link++)
            (_flow[link], _cost[link], _capacity[link]) = (solver.Flow(link), solver.Cost(link), solver.GetLink(link).Capacity);
        _classFlows = [.. network.Classes.Select((_, one) => Enumerable.Range(0, count).Select(link => solver.Vehicles(link, one)).ToArray())];
        _objective = solver.Objective;
        _unserved = solver.UnservedTrips;
        Warning = summary.Result.Status == SolveStatus.NotFinite ? "a link's cost overflows; look for a tiny capacity or a huge power"
            : _unserved > 0 ? NameUnserved(solver)
            : null;
    }

    public override string? Warning { get; }

    internal override IReadOnlyList<Table> Tables =>
    [
        new Table("links", _flow.Length,
        [
            new("id", "link_id", _network.IdOf),
            new("from", "from_node_id", link => _network.Nodes[_network.Roads[link].From]),
            new("to", "to_node_id", link => _network.Nodes[_network.Roads[link].To]),
            new("flow", link => _flow[link]),
            new("cost", link => _cost[link]),
            .. _network.Classes.Zip(_classFlows, (name, flow) => new Column($"flow_{name}", link => flow[link])),
            new("capacity", link => _capacity[link]),
            new("closed", link => double.IsInfinity(_cost[link])),
        ]),
    ];

    internal override IEnumerable<Fact> Measures =>
        [new("gap", Summary.Result.Error), new("objective", _objective), new("unservedTrips", _unserved)];

    private string NameUnserved(TrafficSolver solver)
    {
        var pairs = new PairDemand[PairsNamed];
        var named = new List<string>();
        int count = 0;
        for (int one = 0; one < _network.Problem.ClassCount; one++)
        {
            int found = solver.GetUnservedPairs(pairs, one);
            string whose = _network.Classes is [] ? "" : $" ({_network.Classes[one]})";
            named.AddRange(pairs.Take(Math.Min(found, PairsNamed - named.Count)).Select(pair => $"{_network.Zones[pair.Origin]} to {_network.Zones[pair.Destination]}{whose}"));
            count += found;
        }

        string more = count > PairsNamed ? $" and {count - PairsNamed} more pairs" : "";
        return string.Create(CultureInfo.InvariantCulture, $"{_unserved:G10} trips have no route: zone {string.Join(", ", named)}{more}");
    }
}
