using System.Globalization;
using ViRealtime.Adapters.Models.Traffic.Calibration;
using ViRealtime.Traffic;
using ViRealtime.Traffic.Calibration;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>The flow, cost and time of every link, and their totals over the network.</summary>
internal sealed class TrafficSolution : Solution
{
    private const int PairsNamed = 5;

    private readonly RoadNetwork _network;
    private readonly double[] _flow;
    private readonly double[] _cost;
    private readonly double[] _time;
    private readonly double[] _capacity;
    private readonly double[][] _classFlows;
    private readonly double _objective;
    private readonly double _unserved;
    private readonly double _vehicleTime;
    private readonly double _vehicleDistance;
    private readonly double _delay;

    // Most networks have no preloads, and then this takes no memory.
    private readonly double[]? _preload;

    // By link; null while there are no counts.
    private readonly Dictionary<int, CountedFlow>? _counts;
    private readonly CountFit? _fit;

    public TrafficSolution(Summary summary, RoadNetwork network, TrafficSolver solver)
        : base(summary)
    {
        int count = network.Roads.Length;
        bool costIsTime = network.Problem is { TollFactor: 0, DistanceFactor: 0 };
        _network = network;
        Corrections = solver.GetCorrections();
        _flow = new double[count];
        _cost = new double[count];
        _time = costIsTime ? _cost : new double[count];
        _capacity = new double[count];
        _classFlows = [.. network.Classes.Select((_, one) => VehiclesOnEachLink(solver, one, count))];
        for (int link = 0; link < count; link++)
        {
            Link values = solver.GetLink(link);
            _flow[link] = solver.Flow(link);
            _cost[link] = solver.Cost(link);
            _capacity[link] = values.Capacity;
            if (!costIsTime)
                _time[link] = solver.Time(link);
            if (values.Preload > 0)
            {
                _preload ??= new double[count];
                _preload[link] = values.Preload;
            }

            double vehicles = Vehicles(link);
            if (vehicles > 0)
            {
                _vehicleTime += vehicles * _time[link];
                _vehicleDistance += vehicles * values.Length;
                _delay += vehicles * (_time[link] - FreeFlowTime(link, values));
            }
        }

        if (Corrections is not null && solver.GetCounts() is { Count: > 0 } counts)
            _counts = solver.Beside(counts, network.Problem.ClassCount).ToDictionary(row => row.Link);
        _fit = _counts is null ? null : CountFit.Of(_counts.Values);
        _objective = solver.Objective;
        _unserved = solver.UnservedTrips;
        if (summary.Result.Status == SolveStatus.NotFinite)
            Warning = "a link's cost overflows; look for a tiny capacity or a huge power";
        else if (_unserved > 0)
            Warning = NameUnserved(solver);

        // An unfinished fit may yet come right.
        if (_fit is not null && summary.Result.Converged && FitWarning.Of(_fit, Corrections!) is { } doubt)
            Warning = Warning is null ? doubt : $"{Warning}; {doubt}";
    }

    public override string? Warning { get; }

    /// <summary>What fitting has changed in the model; null if nothing is observed.</summary>
    public Corrections? Corrections { get; }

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
            new("name", link => _network.Roads[link].Name),
            new("time", link => _time[link]),
            new("speed", link => Speed(link)),
            new("volumeCapacityRatio", "volume_capacity_ratio", link => (_flow[link] + (_preload?[link] ?? 0)) / _capacity[link]),
            .. CountColumns(),
        ]),
    ];

    internal override IEnumerable<Fact> Measures =>
        [new("gap", Summary.Result.Error), new("objective", _objective), new("unservedTrips", _unserved)];

    internal override IEnumerable<Fact> Totals =>
        [new("vehicleTime", _vehicleTime), new("vehicleDistance", _vehicleDistance), new("delay", _delay)];

    internal override IEnumerable<Fact> Fit => _fit is null ? [] : [new("counts", Cell.Of(_fit.Facts))];

    private static double[] VehiclesOnEachLink(TrafficSolver solver, int vehicleClass, int links) =>
        [.. Enumerable.Range(0, links).Select(link => solver.Vehicles(link, vehicleClass))];

    private Column[] CountColumns() => _counts is not { } counts ? [] :
    [
        new("count", link => counts.TryGetValue(link, out CountedFlow row) ? row.Count : double.NaN),
        new("geh", link => counts.TryGetValue(link, out CountedFlow row) ? row.Geh : double.NaN),
        new("suspect", link => counts.TryGetValue(link, out CountedFlow row) ? row.IsSuspect : default(Cell)),
    ];

    // The time from which delay is counted. What counts have corrected is the road's own, but an observed jam is delay.
    private double FreeFlowTime(int link, in Link given)
    {
        TimeFactors factors = Corrections?.TimeFactorsOf(link) ?? TimeFactors.None;
        return given.FreeFlowTime * factors.ByCounts * Math.Min(factors.ByObservedTime, 1);
    }

    private double Vehicles(int link)
    {
        double sum = _classFlows is [] ? _flow[link] : 0;
        foreach (double[] vehicles in _classFlows)
            sum += vehicles[link];
        return sum;
    }

    // A link that is closed, or takes no time, has no speed.
    private double Speed(int link) =>
        double.IsFinite(_time[link]) ? _network.SpeedScale * _network.Problem.Links.Span[link].Length / _time[link] : double.NaN;

    private string NameUnserved(TrafficSolver solver)
    {
        var pairs = new PairDemand[PairsNamed];
        var named = new List<string>();
        int count = 0;
        for (int one = 0; one < _network.Problem.ClassCount; one++)
        {
            int found = solver.GetUnservedPairs(pairs, one);
            string whose = _network.Classes is [] ? "" : $" ({_network.Classes[one]})";
            foreach (PairDemand pair in pairs.AsSpan(0, Math.Min(found, PairsNamed - named.Count)))
                named.Add($"{_network.Zones[pair.Origin]} to {_network.Zones[pair.Destination]}{whose}");
            count += found;
        }

        string more = count > PairsNamed ? $" and {count - PairsNamed} more pairs" : "";
        string trips = _unserved.ToString("G10", CultureInfo.InvariantCulture);
        return $"{trips} trips have no route: zone {string.Join(", ", named)}{more}";
    }
}
