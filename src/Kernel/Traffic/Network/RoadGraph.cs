using System.Runtime.CompilerServices;
using ViRealtime.Memory;

namespace ViRealtime.Traffic.Network;

/// <summary>
/// The network as the solver numbers it. A node that routes may cross is one <i>core</i> vertex, numbered by its rank.
/// Any other node is two vertices, a sink for the links that arrive and a source for those that leave, so nothing can pass
/// through it. Links are sorted by their head vertex; self-loops, which no route uses, come last and enter no vertex.
/// </summary>
internal sealed class RoadGraph
{
    private readonly int _terminals;
    private readonly Buffer<int> _rank;
    private readonly Buffer<int> _firstEntering;
    private readonly Buffer<int> _firstLeaving;
    private readonly Buffer<int> _leaving;

    public RoadGraph(BufferPool pool, TrafficProblem problem, int[] rank)
    {
        ReadOnlySpan<Link> links = problem.Links.Span;
        _terminals = problem.FirstThroughNode;
        _rank = pool.Copy<int>(rank);
        CoreCount = rank.Length;
        VertexCount = CoreCount + (2 * _terminals);

        var keys = new int[links.Length];
        for (int i = 0; i < links.Length; i++)
            keys[i] = links[i].From == links[i].To ? VertexCount : Arrival(links[i].To);
        (_firstEntering, InputOrder) = pool.GroupBy(keys, VertexCount + 1);

        Tail = pool.Rent<int>(links.Length);
        Head = pool.Rent<int>(links.Length);
        SolverOrder = pool.Rent<int>(links.Length);
        for (int link = 0; link < links.Length; link++)
        {
            Link input = links[InputOrder[link]];
            SolverOrder[InputOrder[link]] = link;
            Tail[link] = Departure(input.From);
            Head[link] = Arrival(input.To);
            keys[link] = input.From == input.To ? VertexCount : Tail[link];
        }

        (_firstLeaving, _leaving) = pool.GroupBy(keys, VertexCount + 1);
    }

    public int CoreCount { get; }

    /// <summary>Sinks follow the core, and sources start here.</summary>
    public int FirstSource => CoreCount + _terminals;

    public int VertexCount { get; }

    public int LinkCount => Tail.Length;

    public Buffer<int> Tail { get; }

    public Buffer<int> Head { get; }

    /// <summary>For each of the solver's links, its position in the problem.</summary>
    public Buffer<int> InputOrder { get; }

    /// <summary>For each of the problem's links, its number in the solver.</summary>
    public Buffer<int> SolverOrder { get; }

    /// <summary>The vertex where routes from a node start.</summary>
    public int Departure(int node) => node < _terminals ? FirstSource + node : _rank[node - _terminals];

    /// <summary>The vertex where routes to a node end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Arrival(int node) => node < _terminals ? CoreCount + node : _rank[node - _terminals];

    /// <summary>The links that enter a vertex run from this one up to the next vertex's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FirstEntering(int vertex) => _firstEntering[vertex];

    public ReadOnlySpan<int> Leaving(int vertex) =>
        _leaving.Slice(_firstLeaving[vertex], _firstLeaving[vertex + 1] - _firstLeaving[vertex]);

    public bool IsInCore(int link) => link < FirstEntering(CoreCount) && Tail[link] < CoreCount;
}
