using System.Globalization;
using System.Text.Json;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Traffic;

/// <summary>A road network with its solver, and the changes that it takes.</summary>
internal sealed class LiveTraffic(RoadNetwork network, TrafficSolver solver) : LiveModel<TrafficChange>(solver, solver)
{
    private readonly Lazy<ILookup<(int From, int To), int>> _linksBetween =
        new(() => network.Problem.Links.ToArray().Index().ToLookup(link => (link.Item.From, link.Item.To), link => link.Index));

    private readonly Lazy<Dictionary<(int, int), double>> _loadedTrips = new(() =>
        network.Problem.Demand.ToArray().AggregateBy(pair => (pair.Origin, pair.Destination), 0.0, (sum, pair) => sum + pair.Trips).ToDictionary());

    public override long HelperAllocatedBytes => solver.HelperAllocatedBytes;

    public override Solution Capture(Summary summary) => new TrafficSolution(summary, network, solver);

    protected override void ReadChange(JsonObject change, List<TrafficChange> changes)
    {
        void Set(string field, Func<double, TrafficChange> create)
        {
            if (change.OptionalNumber(field) is not { } value)
                return;
            changes.Add(create(value));
            if (changes[^1].FaultIn(network.Problem) is { } fault)
                throw change.Fault(field, fault);
        }

        if (change.Has("link") || change.Has("from") || change.Has("to"))
        {
            int link = FindLink(change);
            if (change.Has("capacity") && change.Has("capacityFactor"))
                throw change.Fault("give either 'capacity' or 'capacityFactor', not both");
            Set("capacity", value => TrafficChange.Capacity(link, value));
            Set("capacityFactor", value => TrafficChange.CapacityFactor(link, value));
            Set("freeFlowTime", value => TrafficChange.FreeFlowTime(link, value));
            Set("toll", value => TrafficChange.Toll(link, value));
            if (change.OptionalTruth("closed") is { } closed)
                changes.Add(TrafficChange.Closed(link, closed));
        }
        else if (change.Has("destination") || change.Has("trips"))
        {
            int origin = FindZone(change, "origin"), destination = FindZone(change, "destination");
            Set("trips", value => TrafficChange.Trips(origin, destination, value));
        }
        else if (change.Has("origin"))
        {
            int origin = FindZone(change, "origin");
            Set("demandFactor", value => TrafficChange.OriginFactor(origin, value));
        }
        else
        {
            Set("demandFactor", TrafficChange.DemandFactor);
        }
    }

    protected override Slot SlotOf(TrafficChange change) =>
        new((int)(change.Field == TrafficField.CapacityFactor ? TrafficField.Capacity : change.Field), change.Target, change.Destination);

    protected override TrafficChange AsLoaded(TrafficChange change) => change.Field switch
    {
        TrafficField.Capacity or TrafficField.CapacityFactor => TrafficChange.CapacityFactor(change.Target, 1),
        TrafficField.FreeFlowTime => TrafficChange.FreeFlowTime(change.Target, network.Problem.Links.Span[change.Target].FreeFlowTime),
        TrafficField.Toll => TrafficChange.Toll(change.Target, network.Problem.Links.Span[change.Target].Toll),
        TrafficField.Closed => TrafficChange.Closed(change.Target, network.Problem.Links.Span[change.Target].Closed),
        TrafficField.Trips => TrafficChange.Trips(change.Target, change.Destination, _loadedTrips.Value.GetValueOrDefault((change.Target, change.Destination))),
        TrafficField.OriginFactor => TrafficChange.OriginFactor(change.Target, 1),
        _ => TrafficChange.DemandFactor(1),
    };

    protected override void WriteChanges(Utf8JsonWriter json, TrafficChange[] changes) => json.WriteObjects(changes, (_, change) => json.WriteFacts(change.Field switch
    {
        TrafficField.Closed => [new("link", change.Target + 1), new("closed", change.Value != 0)],
        TrafficField.Trips => [new("origin", network.Nodes[change.Target]), new("destination", network.Nodes[change.Destination]), new("trips", change.Value)],
        TrafficField.OriginFactor => [new("origin", network.Nodes[change.Target]), new("demandFactor", change.Value)],
        TrafficField.DemandFactor => [new("demandFactor", change.Value)],
        _ => (Fact[])[new("link", change.Target + 1), new(JsonNamingPolicy.CamelCase.ConvertName($"{change.Field}"), change.Value)],
    }));

    private int FindLink(JsonObject change)
    {
        int count = network.Problem.Links.Length;
        int? named = change.OptionalId("link") is not { } id ? null
            : int.TryParse(id, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= count ? number - 1
            : throw change.Fault("link", $"there is no link {InputException.Quote(id)}; the links are 1 to {count}");
        if (named is { } link && !change.Has("from") && !change.Has("to"))
            return link;

        (int from, int to) = (FindNode(change, "from"), FindNode(change, "to"));
        string between = $"from node {network.Nodes[from]} to node {network.Nodes[to]}";
        return _linksBetween.Value[(from, to)].Where(other => other == (named ?? other)).ToArray() switch
        {
            [var only] => only,
            [] => throw change.Fault(named is null ? $"no link runs {between}" : $"link {named + 1} does not run {between}"),
            var many => throw change.Fault($"links {string.Join(", ", many.Select(i => i + 1))} all run {between}; name one with 'link'"),
        };
    }

    private int FindNode(JsonObject change, string field, string what = "node", int count = int.MaxValue)
    {
        string id = change.Id(field);
        int node = long.TryParse(id, CultureInfo.InvariantCulture, out long number) ? network.Nodes.IndexOf(number) : -1;
        return node >= 0 && node < count ? node : throw change.Fault(field, $"there is no {what} {InputException.Quote(id)}");
    }

    private int FindZone(JsonObject change, string field) => FindNode(change, field, "zone", network.Problem.ZoneCount);
}
