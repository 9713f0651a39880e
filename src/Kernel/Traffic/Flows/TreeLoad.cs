using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;
using ViRealtime.Traffic.Paths;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// Gathers new trips on their origins' shortest-path trees, growing only the boughs that lead to a destination.
/// Each worker has its own.
/// </summary>
internal sealed class TreeLoad(BufferPool pool, RoadGraph graph, CheapestTrail cheapest)
{
    private readonly Buffer<Lanes> _units = pool.Rent<Lanes>(graph.LinkCount);
    private readonly Buffer<double> _arriving = pool.Rent<double>(graph.VertexCount);

    // The tree's links, each after the one that leads to it.
    private readonly Buffer<int> _tree = pool.RentUninitialized<int>(graph.VertexCount);
    private PositionMap _inTree = new(pool, graph.VertexCount);
    private int _size;
    private int _lane;

    public void Begin(int lane, int origin)
    {
        _lane = lane;
        _size = 0;
        _inTree.Clear();
        Join(origin);
    }

    /// <summary>Adds units bound for a vertex that the origin can reach.</summary>
    public void Add(int destination, double units)
    {
        Trail trail = cheapest.Trail;
        for (trail.Start(destination); !_inTree.Contains(trail.Front);)
            cheapest.Extend(_lane);
        for (int i = trail.Length - 1; i >= 0; i--)
            Join(graph.Head[_tree[_size++] = trail.Links[i]]);
        _arriving[destination] += units;
    }

    public void End()
    {
        for (int i = _size - 1; i >= 0; i--)
        {
            int link = _tree[i];
            double units = _arriving[graph.Head[link]];
            Lanes.At(ref _units[link], _lane) = units;
            _arriving[graph.Tail[link]] += units;
        }
    }

    /// <summary>Hands over what all the lanes have gathered, and is empty again.</summary>
    public void MoveInto(Batch batch)
    {
        int rows = 0;
        foreach (ref readonly Lanes units in _units.Span)
            rows += units.PositiveBits != 0 ? 1 : 0;
        batch.Reserve(rows);
        for (int link = 0; link < _units.Length; link++)
        {
            if (_units[link].PositiveBits == 0)
                continue;
            batch.Add([link], _units[link]);
            _units[link] = default;
        }
    }

    private void Join(int vertex)
    {
        _inTree[vertex] = 0;
        _arriving[vertex] = 0;
    }
}
