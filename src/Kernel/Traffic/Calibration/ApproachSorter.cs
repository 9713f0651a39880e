using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Calibration;

/// <summary>A link that an origin uses, with the origin's units on it.</summary>
internal readonly record struct Approach(int Link, int Tail, int Head, double Units);

/// <summary>
/// Lists the links that one origin uses in topological order, by the algorithm of Kahn 1962: each comes after all those that
/// enter its tail. Each worker has its own.
/// </summary>
internal sealed class ApproachSorter(BufferPool pool, RoadGraph graph)
{
    private const int NoRow = -1;

    private readonly PooledList<Vertex> _vertices = new(pool);

    // The rows of the batch that the origin uses, and for each the next of them that leaves the same vertex.
    private readonly PooledList<int> _usedRows = new(pool);
    private readonly PooledList<int> _nextLeaving = new(pool);

    // The vertices whose entering links are all listed.
    private readonly PooledList<int> _ready = new(pool);
    private readonly PooledList<Approach> _sorted = new(pool);

    /// <summary>Whether the last origin has a cycle, as flows may before they converge. The order then breaks it.</summary>
    public bool HasCycle { get; private set; }

    /// <summary>Takes its memory. Workers cannot, since they share the pool.</summary>
    public void Reserve()
    {
        if (_vertices.Count > 0)
            return;
        _vertices.Reset(graph.VertexCount);
        _usedRows.Reset(graph.LinkCount + 1);
        _nextLeaving.Reset(graph.LinkCount);
        _ready.Reset(graph.VertexCount + 1);
        _sorted.Reset(graph.LinkCount);
    }

    /// <summary>The last origin's units on all the links that enter a vertex.</summary>
    public double Inflow(int vertex) => _vertices[vertex].Inflow;

    /// <summary>The links, which are valid until the next call.</summary>
    public ReadOnlySpan<Approach> Sort(OriginBatch batch, int lane)
    {
        ReadOnlySpan<int> rows = LinkUp(batch, lane);
        int origin = batch.OriginVertices[lane];
        HasCycle = _vertices[origin].Unlisted > 0;
        int count = ListFrom(origin, batch, lane, count: 0);
        HasCycle |= count < rows.Length;

        // Every cycle that trips can reach has a listed link into it.
        for (int i = 0; i < count && count < rows.Length; i++)
        {
            if (_vertices[_sorted[i].Head].Unlisted > 0)
                count = ListFrom(_sorted[i].Head, batch, lane, count);
        }

        return _sorted.Slice(0, count);
    }

    // Builds the origin's own forward star, and returns its rows. It is written without branches, which would be mispredicted.
    private ReadOnlySpan<int> LinkUp(OriginBatch batch, int lane)
    {
        Span<Vertex> vertices = _vertices.Span;
        Span<int> used = _usedRows.Span;
        ReadOnlySpan<int> links = batch.Links;
        ReadOnlySpan<Lanes> rows = batch.Rows;
        vertices.Fill(new Vertex { FirstLeaving = NoRow });
        int count = 0;
        for (int row = 0; row < rows.Length; row++)
        {
            used[count] = row;
            count += Lanes.Of(in rows[row], lane) > 0 ? 1 : 0;
        }

        foreach (int row in used[..count])
        {
            ref Vertex head = ref vertices[graph.Head[links[row]]];
            head.Unlisted++;
            head.Inflow += Lanes.Of(in rows[row], lane);
            ref Vertex tail = ref vertices[graph.Tail[links[row]]];
            _nextLeaving[row] = tail.FirstLeaving;
            tail.FirstLeaving = row;
        }

        return used[..count];
    }

    // Lists the links that leave a vertex, whatever enters it, and then all that this makes ready. Returns the new count.
    private int ListFrom(int start, OriginBatch batch, int lane, int count)
    {
        Span<Vertex> vertices = _vertices.Span;
        Span<int> ready = _ready.Span;
        Span<Approach> sorted = _sorted.Span;
        ReadOnlySpan<int> links = batch.Links;
        ReadOnlySpan<Lanes> rows = batch.Rows;
        vertices[start].Unlisted = 0;
        ready[0] = start;
        for (int taken = 0, readyCount = 1; taken < readyCount; taken++)
        {
            int tail = ready[taken];
            for (int row = vertices[tail].FirstLeaving; row != NoRow; row = _nextLeaving[row])
            {
                int head = graph.Head[links[row]];
                sorted[count] = new Approach(links[row], tail, head, Lanes.Of(in rows[row], lane));
                count++;
                vertices[head].Unlisted--;
                ready[readyCount] = head;
                readyCount += vertices[head].Unlisted == 0 ? 1 : 0;
            }
        }

        return count;
    }

    private struct Vertex
    {
        public double Inflow;

        /// <summary>How many of the links that enter it are not listed yet.</summary>
        public int Unlisted;
        public int FirstLeaving;
    }
}
