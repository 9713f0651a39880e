using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Flows;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Shifting;

/// <summary>
/// Finds the links on which a swept batch pays more than its shortest paths cost, and traces a fork for each that matters.
/// Each worker has its own.
/// </summary>
internal sealed class ForkFinder(BufferPool pool, RoadGraph graph, Buffer<double> cost, RouteTracer tracer)
{
    // Labels differ from sums along a path by a few roundings, which is no reason to shift.
    private const double Noise = 1e-15;

    // The links that together hold less than this share of the batch's excess wait for a later round.
    private const double ShareLeft = 0.1;

    private readonly Buffer<int> _suspects = pool.RentUninitialized<int>(graph.LinkCount + 1);
    private readonly Buffer<double> _keys = pool.RentUninitialized<double>(graph.LinkCount + 1);

    // Each fork is its two lengths and then its links. There is room for the longest one beyond the quota.
    private readonly Buffer<int> _found = pool.RentUninitialized<int>(Quota(graph) + (2 * graph.VertexCount) + 4);
    private int _end;

    /// <summary>Whether the batch's quota is used up, so that its lesser forks wait for a later round.</summary>
    public bool IsFull => _end > Quota(graph);

    public void Search(Batch batch, double negligible)
    {
        ReadOnlySpan<int> links = batch.Links;
        ReadOnlySpan<Lanes> rows = batch.Rows;
        int count = 0;
        double total = 0;
        for (int i = 0; i < links.Length; i++)
        {
            double excess = Excess(links[i], rows[i], batch.Weight).Sum();
            total += excess;
            _suspects[count] = links[i];
            _keys[count] = excess;
            count += excess > 0 ? 1 : 0;
        }

        double threshold = Math.Max(ShareLeft * total, negligible) / Math.Max(1, count);
        int kept = 0;
        for (int i = 0; i < count; i++)
        {
            if (_keys[i] <= threshold)
                continue;
            _suspects[kept] = _suspects[i];
            _keys[kept++] = -_keys[i];
        }

        _keys.Slice(0, kept).Sort(_suspects.Slice(0, kept));
        for (int i = 0; i < kept && !IsFull; i++)
            Trace(batch, _suspects[i], threshold);
    }

    /// <summary>Hands over the forks found, and is empty again.</summary>
    public void MoveInto(ForkStore forks)
    {
        for (int at = 0; at < _end;)
        {
            int from = _found[at++], to = _found[at++];
            forks.Add(new Fork(_found.Slice(at, from), _found.Slice(at + from, to)));
            at += from + to;
        }

        _end = 0;
    }

    // In heavy congestion nearly every link yields a long fork, and most are useless once the first few have been balanced. This
    // keeps their cost in proportion to that of the sweep.
    private static int Quota(RoadGraph graph) => Math.Max(graph.LinkCount / 2, 4096);

    /// <summary>Flow × reduced cost, for each origin. Over all links, these add up to the gap's numerator.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Excess(int link, Lanes units, Lanes weight)
    {
        Buffer<Lanes> labels = tracer.Sweep.Labels;
        Lanes reduced = labels[graph.Tail[link]] + cost[link] - (labels[graph.Head[link]] * (1 + Noise));
        return Lanes.GreaterThan(reduced, default) & Lanes.GreaterThan(units, default) & (units * weight * reduced);
    }

    // The fork of the worst lane usually serves its neighbours too; those that it does not serve get their own.
    private void Trace(Batch batch, int link, double threshold)
    {
        Lanes units = batch[link], excess = Excess(link, units, batch.Weight);
        while (excess.Sum() > threshold && !IsFull)
        {
            int lane = Lanes.IndexOfMax(excess);
            Fork fork = tracer.TraceFork(batch, lane, link);
            Lanes.At(ref excess, lane) = 0;
            if (fork.From.SequenceEqual(fork.To))
                continue;

            _found[_end++] = fork.From.Length;
            _found[_end++] = fork.To.Length;
            Append(fork.From);
            Append(fork.To);
            excess &= Lanes.GreaterThan(units, batch.Through(fork.From) * 2);
        }
    }

    private void Append(ReadOnlySpan<int> links)
    {
        links.CopyTo(_found.Slice(_end, links.Length));
        _end += links.Length;
    }
}
