namespace ViRealtime.Traffic.Network;

/// <summary>
/// Turns a problem with turns into one without. At a node with a listed turn, each link gets an end of its own, and each allowed
/// turn becomes a link between two of them. The problem's own links keep their positions. Runs once, at create.
/// </summary>
internal sealed class Junctions
{
    private readonly TrafficProblem _problem;
    private readonly List<Link> _links;
    private readonly Dictionary<(int From, int To), int> _turnLinks = [];
    private int _nodes;

    private Junctions(TrafficProblem problem) => (_problem, _links, _nodes) = (problem, [.. problem.Links.Span], problem.NodeCount);

    /// <exception cref="ArgumentException">The result is too large.</exception>
    public static TrafficProblem Expand(TrafficProblem problem) => problem.Turns.IsEmpty ? problem : new Junctions(problem).Expand();

    private TrafficProblem Expand()
    {
        Turn[] turns = _problem.Turns.ToArray();
        Dictionary<(int, int), double> penalties = turns.ToDictionary(turn => (turn.From, turn.To), turn => turn.Penalty);
        HashSet<int> junctions = [.. turns.Select(turn => _links[turn.From].To)];
        ILookup<int, int> entering = Enumerable.Range(0, _links.Count).ToLookup(link => _links[link].To);
        ILookup<int, int> leaving = Enumerable.Range(0, _links.Count).ToLookup(link => _links[link].From);

        // A route through a zone's own node would get round the zone's bans, so every zone hands its crossing traffic to others.
        for (int node = _problem.FirstThroughNode; node < _problem.NodeCount; node++)
        {
            if (junctions.Contains(node))
                Split(node, [.. entering[node]], [.. leaving[node]], penalties);
            else if (node < _problem.ZoneCount)
                Replace(node, entering[node], leaving[node]);
        }

        return _problem with
        {
            NodeCount = _nodes,
            FirstThroughNode = Math.Max(_problem.FirstThroughNode, _problem.ZoneCount),
            Links = _links.ToArray(),
            DelayFunctions = [.. _problem.DelayFunctions, DelayFunction.Bpr],
            Turns = default,
            Classes = [.. _problem.Classes.Select(WithBannedTurnsAsLinks)],
        };
    }

    private void Split(int node, int[] entering, int[] leaving, Dictionary<(int, int), double> penalties)
    {
        long links = _links.Count + ((entering.Length + 1L) * (leaving.Length + 1));
        if (TrafficLimits.SizeFault(_nodes, links, _problem.ZoneCount, _problem.ClassCount) is { } fault)
            throw new ArgumentException($"with its turns as links, {fault}");
        foreach (int link in entering)
            _links[link] = _links[link] with { To = Connect(node, _nodes++, arrives: true) };
        foreach (int link in leaving)
            _links[link] = _links[link] with { From = Connect(node, _nodes++, arrives: false) };
        foreach ((int from, int to) in entering.SelectMany(from => leaving.Select(to => (from, to))))
        {
            bool isListed = penalties.TryGetValue((from, to), out double penalty);
            if (double.IsInfinity(penalty))
                continue;
            if (isListed)
                _turnLinks[(from, to)] = _links.Count;
            Add(_links[from].To, _links[to].From, penalty);
        }
    }

    // A turn at a node that no route crosses has no link, and needs no ban.
    private VehicleClass WithBannedTurnsAsLinks(VehicleClass vehicles)
    {
        IEnumerable<int> links = vehicles.BannedTurns.Select(turn => _turnLinks.GetValueOrDefault((turn.From, turn.To), -1));
        return vehicles with { BannedLinks = (int[])[.. vehicles.BannedLinks.Span, .. links.Where(link => link >= 0)] };
    }

    private void Replace(int zone, IEnumerable<int> entering, IEnumerable<int> leaving)
    {
        int twin = Connect(zone, Connect(zone, _nodes++, arrives: true), arrives: false);
        foreach (int link in entering)
            _links[link] = _links[link] with { To = twin };
        foreach (int link in leaving)
            _links[link] = _links[link] with { From = twin };
    }

    // If the old node is a zone, its trips start or end by way of the new one.
    private int Connect(int old, int node, bool arrives)
    {
        if (old < _problem.ZoneCount)
            Add(arrives ? node : old, arrives ? old : node, 0);
        return node;
    }

    private void Add(int from, int to, double time) =>
        _links.Add(new Link(from, to, 0, time) { Alpha = 0, DelayFunction = _problem.DelayFunctions.Count });
}
