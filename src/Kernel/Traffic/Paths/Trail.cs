using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Paths;

/// <summary>A walk backwards from a vertex, which remembers its links and where it has been.</summary>
internal sealed class Trail(BufferPool pool, RoadGraph graph)
{
    private readonly Buffer<int> _links = pool.RentUninitialized<int>(graph.VertexCount + 1);
    private readonly Buffer<int> _tail = graph.Tail;
    private PositionMap _positions = new(pool, graph.VertexCount);

    public int Length { get; private set; }

    /// <summary>The vertex that the walk has reached.</summary>
    public int Front { get; private set; }

    /// <summary>The links walked, so in the opposite order to the traffic.</summary>
    public ReadOnlySpan<int> Links => _links.Slice(0, Length);

    public void Start(int vertex)
    {
        _positions.Clear();
        _positions[vertex] = Length = 0;
        Front = vertex;
    }

    /// <summary>How many links lie between the start and a vertex, or -1 if the trail does not hold it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PositionOf(int vertex) => _positions[vertex];

    /// <summary>Whether the walk has been to a vertex, even if it has since retreated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasVisited(int vertex) => _positions.Contains(vertex);

    /// <summary>Walks back over a link that enters the front. A vertex met again keeps its first position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(int link)
    {
        _links[Length++] = link;
        Front = _tail[link];
        if (!_positions.Contains(Front))
            _positions[Front] = Length;
    }

    /// <summary>The cycle that the last step closed; empty if it closed none.</summary>
    public ReadOnlySpan<int> Cycle => Links[PositionOf(Front)..];

    /// <summary>Gives up the front as a dead end.</summary>
    public void Retreat()
    {
        _positions[Front] = -1;
        Front = graph.Head[_links[--Length]];
    }
}
