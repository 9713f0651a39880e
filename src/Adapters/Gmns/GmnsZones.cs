using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Trips;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Gmns;

/// <summary>
/// Decides where each zone's trips start and end. Every zone is a node of the problem that no route crosses: its centroids
/// are that node, and any other nodes that stand for it are joined to it by links that cost nothing.
/// </summary>
internal sealed class GmnsZones : IZones
{
    private const double ShareThatIsAConvention = 0.9;

    private readonly GmnsNodes _nodes;
    private readonly ReadingReport _report;
    private readonly ILookup<string, int> _members;
    private readonly bool _haveOwnNodes;
    private readonly List<int[]> _access = [];
    private readonly Dictionary<int, int> _claimed = [];

    public GmnsZones(GmnsNodes nodes, ReadingReport report)
    {
        (_nodes, _report) = (nodes, report);
        _members = Enumerable.Range(0, nodes.Table.Count).Where(node => nodes.Zones[node].Id is not null).ToLookup(node => nodes.Zones[node].Id!);

        // Tools write 0 or -1 for a node in no zone, so those are zones only if they have trips or a centroid of that id.
        IGrouping<string, int>[] zones = [.. _members.Where(zone => zone.Key is not ("0" or "-1") || zone.Any(node => IsCentroid(node) && nodes.Table[node] == zone.Key))];
        _haveOwnNodes = zones.Count(zone => zone.Any(node => nodes.Table[node] == zone.Key)) >= ShareThatIsAConvention * zones.Length;
        Array.ForEach(zones, zone => Find(zone.Key));
        if (zones.Any(zone => !zone.Any(IsCentroid)) || zones is [])
        {
            report.Assume(_haveOwnNodes
                ? "a zone with no centroid is at the node that has its id, and routes may cross that node"
                : "a zone with no centroid is at every node that has its zone_id, and routes may cross those nodes");
        }
    }

    public IdTable Table { get; } = new("zone");

    public bool Exists(string id) => _members.Contains(id) || OwnNode(id) is not null;

    /// <summary>The number of a zone that exists.</summary>
    public int Find(string id)
    {
        if (Table.TryFind(id) is { } known)
            return known;
        if (!_members.Contains(id) && _members.Count > 0)
            _report.Warn("zone", $"no node has the zone_id {InputException.Quote(id)}, which has trips; they go to the node with that id");
        int[] access = _members[id].Any(IsCentroid) ? [] : OwnNode(id) is { } own ? [own] : [.. _members[id]];
        if (access is [var only] && IsCentroid(only))
            (_claimed[only], access) = (Table.Count, []);
        _access.Add(access);
        return Table.Add(id);
    }

    /// <summary>Once the trips are read, gives a zone to each centroid that still has none.</summary>
    public void Complete()
    {
        foreach (int node in Enumerable.Range(0, _nodes.Table.Count).Where(IsCentroid))
            _ = Number(node);
    }

    /// <summary>A node's number in the problem, once the zones are complete.</summary>
    public int Number(int node) => _claimed.TryGetValue(node, out int zone) ? zone : IsCentroid(node) ? Find(_nodes.Zones[node].Id!) : Table.Count + node;

    public IEnumerable<Link> Connectors() => _access.SelectMany((nodes, zone) => nodes.SelectMany(node =>
        new[] { new Link(zone, Number(node), 0, 0) { Alpha = 0 }, new Link(Number(node), zone, 0, 0) { Alpha = 0 } }));

    // A centroid may lie within a zone that is not its own. It is spare if that zone has a centroid with its own id.
    private int? OwnNode(string id) => _haveOwnNodes && _nodes.Table.TryFind(id) is { } node
        && (!IsCentroid(node) || _members[_nodes.Zones[node].Id!].Any(other => IsCentroid(other) && _nodes.Table[other] == _nodes.Zones[node].Id)
            || _nodes.Zones[node].Id is "0" or "-1")
        ? node
        : null;

    private bool IsCentroid(int node) => _nodes.Zones[node].IsCentroid;
}
