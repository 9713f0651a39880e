using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>A link of a count's stretch of road.</summary>
/// <param name="Link">The link.</param>
/// <param name="Weight">exp(−its distance from the count / the reach).</param>
/// <param name="Reaches">Its own free-flow time / the reach.</param>
internal readonly record struct StretchLink(int Link, float Weight, float Reaches);

/// <summary>
/// The stretch of road around each count: the links of its type that connect to it, in both directions of travel. Distances
/// are in free-flow time, which every network has, and the <i>reach</i> is the distance over which a count's say fades.
/// </summary>
internal sealed class RoadStretches(BufferPool pool, RoadGraph graph, LinkEditor links, RoadTypes types)
{
    // A stretch ends this many reaches away, where the weight is 5%, and after so many links however short they are.
    private const double MostReaches = 3;
    private const int MostLinks = 400;

    private readonly PooledList<StretchLink> _members = new(pool);
    private readonly PooledList<int> _ends = new(pool);

    // Dijkstra's search over links. It is small enough to do without a heap.
    private readonly PooledList<(int Link, double Distance)> _frontier = new(pool);

    // For each link, the number from 1 of the last search that came to it.
    private readonly PooledList<int> _seenBy = new(pool);

    public ReadOnlySpan<StretchLink> this[int count] => _members.Span[_ends[count].._ends[count + 1]];

    public void Find(ReadOnlySpan<int> countedLinks, double reach)
    {
        _members.Clear();
        _ends.Reset(1);
        _seenBy.Reset(graph.LinkCount);
        foreach (int link in countedLinks)
        {
            if (types[link] != RoadTypes.NoRoad && reach > 0)
                Search(link, reach);
            _ends.Add(_members.Count);
        }
    }

    private void Search(int counted, double reach)
    {
        _frontier.Clear();
        Offer(counted, 0, counted);
        for (int taken = 0; taken < MostLinks && _frontier.Count > 0; taken++)
        {
            (int link, double distance) = TakeNearest();
            if (distance > MostReaches * reach)
                return;
            double time = links.Created(link).FreeFlowTime;
            if (types[link] != RoadTypes.NoRoad)
                _members.Add(new StretchLink(link, (float)Math.Exp(-distance / reach), (float)(time / reach)));
            double beyond = link == counted ? 0 : distance + time;
            OfferLinksAt(graph.Tail[link], beyond, counted);
            OfferLinksAt(graph.Head[link], beyond, counted);
        }
    }

    private void OfferLinksAt(int vertex, double distance, int counted)
    {
        foreach (int link in graph.Leaving(vertex))
            Offer(link, distance, counted);
        for (int link = graph.FirstEntering(vertex); link < graph.FirstEntering(vertex + 1); link++)
            Offer(link, distance, counted);
    }

    // A turn is passed through, so that a road goes on beyond an expanded junction.
    private void Offer(int link, double distance, int counted)
    {
        bool isAlike = types[link] == types[counted] || (types[link] == RoadTypes.NoRoad && graph.IsInCore(link));
        if (!isAlike || _seenBy[link] == _ends.Count || !double.IsFinite(links.Created(link).FreeFlowTime))
            return;
        _seenBy[link] = _ends.Count;
        _frontier.Add((link, distance));
    }

    private (int Link, double Distance) TakeNearest()
    {
        int nearest = 0;
        for (int i = 1; i < _frontier.Count; i++)
        {
            if (_frontier[i].Distance < _frontier[nearest].Distance)
                nearest = i;
        }

        (int Link, double Distance) taken = _frontier[nearest];
        _frontier[nearest] = _frontier[_frontier.Count - 1];
        _frontier.Truncate(_frontier.Count - 1);
        return taken;
    }
}
