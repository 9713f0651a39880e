using System.Runtime.Intrinsics;
using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Paths;

/// <summary>
/// A customizable contraction hierarchy over the core vertices. Its arcs, each from a lower rank to a higher one, are fixed
/// at create. After <see cref="Reweight"/>, every shortest path has a twin of equal cost that only climbs and then descends.
/// </summary>
internal sealed class Hierarchy
{
    private readonly Buffer<int> _arcTail;
    private readonly Buffer<int> _firstFromBelow;
    private readonly Buffer<int> _fromBelow;
    private readonly Buffer<CoreLink> _coreLinks;
    private readonly Buffer<Vector128<double>> _row;

    public Hierarchy(BufferPool pool, RoadGraph graph, Elimination elimination)
    {
        FirstArc = pool.Copy<int>(elimination.FirstArc);
        ArcHead = pool.Copy<int>(elimination.ArcHead);
        Weight = pool.Rent<Vector128<double>>(ArcHead.Length);
        _row = pool.Rent<Vector128<double>>(graph.CoreCount);
        _arcTail = pool.Rent<int>(ArcHead.Length);
        for (int vertex = 0; vertex < graph.CoreCount; vertex++)
            _arcTail.Span[FirstArc[vertex]..FirstArc[vertex + 1]].Fill(vertex);
        (_firstFromBelow, _fromBelow) = pool.GroupBy(ArcHead, graph.CoreCount);

        var coreLinks = new List<CoreLink>(graph.LinkCount);
        for (int link = 0; link < graph.LinkCount; link++)
        {
            if (!graph.IsInCore(link))
                continue;
            int tail = graph.Tail[link], head = graph.Head[link], lower = Math.Min(tail, head);
            int arc = FirstArc[lower] + ArcHead.Span[FirstArc[lower]..FirstArc[lower + 1]].BinarySearch(Math.Max(tail, head));
            coreLinks.Add(new CoreLink(link, arc, Climbs: tail < head));
        }

        _coreLinks = pool.Copy<CoreLink>([.. coreLinks]);
    }

    public Buffer<int> FirstArc { get; }

    public Buffer<int> ArcHead { get; }

    /// <summary>Each arc's cost upwards (element 0) and downwards (element 1).</summary>
    public Buffer<Vector128<double>> Weight { get; }

    /// <summary>The vertex above this one in the elimination tree, or -1 for a root.</summary>
    public int Parent(int vertex) => FirstArc[vertex] < FirstArc[vertex + 1] ? ArcHead[FirstArc[vertex]] : -1;

    public void Reweight(Buffer<double> cost)
    {
        Buffer<Vector128<double>> weight = Weight, row = _row;
        Buffer<int> firstArc = FirstArc, arcHead = ArcHead;
        var none = Vector128.Create(double.PositiveInfinity);
        weight.Span.Fill(none);
        foreach (CoreLink link in _coreLinks.Span)
            weight[link.Arc] = Vector128.MinNative(weight[link.Arc], none.WithElement(link.Climbs ? 0 : 1, cost[link.Link]));

        // Each arc takes the best detour through a vertex below both of its ends, in both directions at once.
        for (int vertex = 0; vertex < row.Length; vertex++)
        {
            if (_firstFromBelow[vertex] == _firstFromBelow[vertex + 1])
                continue;
            for (int arc = firstArc[vertex]; arc < firstArc[vertex + 1]; arc++)
                row[arcHead[arc]] = weight[arc];
            for (int i = _firstFromBelow[vertex]; i < _firstFromBelow[vertex + 1]; i++)
            {
                int leg = _fromBelow[i], end = firstArc[_arcTail[leg] + 1];
                Vector128<double> reversed = Vector128.Shuffle(weight[leg], Vector128.Create(1L, 0L));
                for (int other = leg + 1; other < end; other++)
                {
                    ref Vector128<double> best = ref row[arcHead[other]];
                    best = Vector128.MinNative(best, reversed + weight[other]);
                }
            }

            for (int arc = firstArc[vertex]; arc < firstArc[vertex + 1]; arc++)
                weight[arc] = row[arcHead[arc]];
        }
    }

    private readonly record struct CoreLink(int Link, int Arc, bool Climbs);
}
