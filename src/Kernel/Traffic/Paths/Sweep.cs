using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Paths;

/// <summary>The least cost from eight origins to every vertex, one origin in each lane. Each worker has its own.</summary>
internal sealed class Sweep(BufferPool pool, RoadGraph graph, Hierarchy hierarchy, Buffer<double> cost)
{
    private readonly Buffer<bool> _climbed = pool.Rent<bool>(graph.CoreCount);

    /// <summary>The least costs; infinite where there is no route.</summary>
    public Buffer<Lanes> Labels { get; } = pool.Rent<Lanes>(graph.VertexCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Label(int vertex, int lane) => Lanes.At(ref Labels[vertex], lane);

    /// <summary>Labels every vertex. The hierarchy must be weighted with the present link costs.</summary>
    public void Run(ReadOnlySpan<int> origins)
    {
        Labels.Span[graph.FirstSource..].Fill(new Lanes(double.PositiveInfinity));
        for (int lane = 0; lane < origins.Length; lane++)
        {
            int origin = origins[lane];
            if (origin < graph.CoreCount)
            {
                Seed(origin, lane, 0);
                continue;
            }

            Lanes.At(ref Labels[origin], lane) = 0;
            foreach (int link in graph.Leaving(origin))
            {
                if (graph.Head[link] < graph.CoreCount)
                    Seed(graph.Head[link], lane, cost[link]);
            }
        }

        Climb();
        Descend();
        EnterSinks();
    }

    // A search climbs through ancestors only, so only their labels need a starting value.
    private void Seed(int vertex, int lane, double label)
    {
        for (int above = vertex; above >= 0 && !_climbed[above]; above = hierarchy.Parent(above))
        {
            _climbed[above] = true;
            Labels[above] = new Lanes(double.PositiveInfinity);
        }

        ref double seeded = ref Lanes.At(ref Labels[vertex], lane);
        seeded = Math.Min(seeded, label);
    }

    private void Climb()
    {
        Buffer<Lanes> labels = Labels;
        Buffer<int> firstArc = hierarchy.FirstArc, arcHead = hierarchy.ArcHead;
        Buffer<Vector128<double>> weight = hierarchy.Weight;
        for (int vertex = 0; _climbed.Span[vertex..].IndexOf(true) is >= 0 and var skipped; vertex++)
        {
            vertex += skipped;
            Lanes label = labels[vertex];
            for (int arc = firstArc[vertex], end = firstArc[vertex + 1]; arc < end; arc++)
                labels[arcHead[arc]] = Lanes.Min(labels[arcHead[arc]], label + weight[arc].GetElement(0));
        }
    }

    private void Descend()
    {
        Buffer<Lanes> labels = Labels;
        Buffer<bool> climbed = _climbed;
        Buffer<int> firstArc = hierarchy.FirstArc, arcHead = hierarchy.ArcHead;
        Buffer<Vector128<double>> weight = hierarchy.Weight;
        int arc = arcHead.Length - 1;
        for (int vertex = climbed.Length - 1; vertex >= 0; vertex--)
        {
            Lanes label = climbed[vertex] ? labels[vertex] : new Lanes(double.PositiveInfinity);
            for (int first = firstArc[vertex]; arc >= first; arc--)
                label = Lanes.Min(label, labels[arcHead[arc]] + weight[arc].GetElement(1));
            labels[vertex] = label;
        }

        climbed.Span.Clear();
    }

    private void EnterSinks()
    {
        Buffer<Lanes> labels = Labels;
        for (int sink = graph.CoreCount; sink < graph.FirstSource; sink++)
        {
            var label = new Lanes(double.PositiveInfinity);
            for (int link = graph.FirstEntering(sink), end = graph.FirstEntering(sink + 1); link < end; link++)
                label = Lanes.Min(label, labels[graph.Tail[link]] + cost[link]);
            labels[sink] = label;
        }
    }
}
