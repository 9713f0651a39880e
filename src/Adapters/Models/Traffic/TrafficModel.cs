using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>A road network and its demand.</summary>
internal sealed class TrafficModel(string name, RoadNetwork network, ReadingReport report) : Model(name, report)
{
    public override string Kind => TrafficKind.Id;

    public RoadNetwork Network => network;

    internal override bool HasRelativeError => true;

    public RoadFinder Finder { get; } = new(network);

    internal override IReadOnlyList<string> Methods => ["auto"];

    internal override TrafficChanges Changes => field ??= new TrafficChanges(network, Finder);

    internal override IReadOnlyList<Table> Layout => TrafficLayout.Of(network);

    internal override IEnumerable<Fact> Describe()
    {
        TrafficProblem problem = network.Problem;
        PairDemand[] demand = [.. problem.AllClasses.SelectMany(vehicles => vehicles.Demand.ToArray())];
        return
        [
            new("dialect", network.Dialect),
            new("zones", problem.ZoneCount),
            new("nodes", network.Nodes.Count),
            new("links", network.Roads.Length),
            new("classes", problem.ClassCount),
            new("pairs", demand.Count(pair => pair.Origin != pair.Destination)),
            new("trips", demand.Sum(pair => pair.Origin != pair.Destination ? pair.Trips : 0)),
            new("tripsWithinZones", demand.Sum(pair => pair.Origin == pair.Destination ? pair.Trips : 0)),
            new("counts", network.Counts.Count),
            new("turns", problem.Turns.Length),
            new("asymmetric", !problem.Influences.IsEmpty),
            new("objective", problem.SystemOptimum ? "system" : "user"),
            new("tollFactor", problem.TollFactor),
            new("distanceFactor", problem.DistanceFactor),
            new("coordinates", network.Positions is not null),
        ];
    }

    internal override IEnumerable<string> Examine() => CutOffZones.Find(network);

    internal override bool IsSameAs(Model other)
    {
        static bool AreAlike(Road one, Road other) =>
            one with { Shape = null } == other with { Shape = null } && (one.Shape ?? []).SequenceEqual(other.Shape ?? []);

        return base.IsSameAs(other)
            && other is TrafficModel { Network: var theirs }
            && (network.Epsg, network.SpeedScale, network.PeriodHours) == (theirs.Epsg, theirs.SpeedScale, theirs.PeriodHours)
            && network.SpeedUnit == theirs.SpeedUnit
            && (network.Positions ?? []).SequenceEqual(theirs.Positions ?? [])
            && network.Roads.Zip(theirs.Roads, AreAlike).All(isAlike => isAlike);
    }

    private protected override void AddTo(Digest digest)
    {
        TrafficProblem problem = network.Problem;
        digest.Add(problem.ZoneCount, problem.FirstThroughNode, problem.Links.Length, problem.TollFactor, problem.DistanceFactor);
        for (int i = 0; i < problem.Links.Length; i++)
        {
            Link link = problem.Links.Span[i];
            digest.Add(i < network.Roads.Length ? EndsOf(network.Roads[i]) : $"{link.From} {link.To}");
            digest.Add(link.Capacity, link.FreeFlowTime, link.Alpha, link.Power, link.Length, link.Toll, link.Closed ? 1 : 0);
        }

        foreach (PairDemand pair in problem.AllClasses.SelectMany(vehicles => vehicles.Demand.ToArray()))
            digest.Add(pair.Origin, pair.Destination, pair.Trips);
        foreach (FormattableString refinement in Refinements(problem))
            digest.Add(FormattableString.Invariant(refinement));
    }

    private protected override LiveModel CreateLive(string method, int threads) =>
        new LiveTraffic(network, Changes, network.CreateSolver(threads));

    private string EndsOf(Road road) => $"{network.Nodes[road.From]} {network.Nodes[road.To]}";

    // All that a plain TNTP network does not have. A line is added only for a value that is not the default, so that a new field
    // leaves the fingerprints of existing models as they are.
    private IEnumerable<FormattableString> Refinements(TrafficProblem problem)
    {
        foreach ((int i, Link link) in problem.Links.ToArray().Index().Take(network.Roads.Length))
        {
            if (link.Preload > 0 || link.DelayFunction > 0 || network.IdOf(i).Number != i + 1)
                yield return $"link {i} {network.IdOf(i)} {link.Preload} {link.DelayFunction}";
        }

        foreach (int zone in Enumerable.Range(0, problem.ZoneCount).Where(zone => network.Zones[zone].Number != zone + 1))
            yield return $"zone {zone} {network.Zones[zone]}";
        foreach ((string called, VehicleClass one) in network.Classes.Zip(problem.Classes))
        {
            string banned = string.Join(' ', one.BannedLinks.ToArray());
            yield return $"class {called} {one.Demand.Length} {one.Pce} {one.TollFactor} {one.DistanceFactor} {banned}";
        }

        foreach ((int index, VehicleClass one) in problem.Classes.Index().Where(entry => entry.Item.BannedTurns is not []))
            yield return $"class bans {index} {string.Join(' ', one.BannedTurns.Select(turn => $"{turn.From}-{turn.To}"))}";
        foreach (Turn turn in problem.Turns.ToArray())
            yield return $"turn {turn.From} {turn.To} {turn.Penalty}";
        foreach (string rule in network.CostRules)
            yield return $"{rule}";
        foreach ((int link, double count) in network.Counts.OrderBy(count => count.Key))
            yield return $"count {link} {count}";
    }
}
