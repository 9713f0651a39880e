using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Flows;

/// <summary>One class on the network: its origins' flows, and what it pays on each link beyond the cost that all classes share.</summary>
internal sealed class ClassTraffic
{
    private readonly CostWeights _surcharge;

    public ClassTraffic(BufferPool pool, TrafficProblem problem, VehicleClass vehicles, RoadGraph graph, LinkCosts costs)
    {
        Pce = vehicles.Pce;
        Weights = CostWeights.Of(problem, vehicles);
        Origins = new OriginFlows(pool, vehicles, problem.ZoneCount, graph);
        Flow = problem.ClassCount == 1 ? costs.Flow : pool.RentColumn(graph.LinkCount);
        _surcharge = Weights.Above(costs.Weights);
        if (_surcharge == default && vehicles.BannedLinks.IsEmpty)
            return;

        Extra = pool.RentColumn(graph.LinkCount);
        foreach (int link in vehicles.BannedLinks.Span)
            Extra[graph.SolverOrder[link]] = double.PositiveInfinity;
        for (int link = 0; link < graph.LinkCount; link++)
            Reprice(link, costs[link]);
    }

    public double Pce { get; }

    public CostWeights Weights { get; }

    public OriginFlows Origins { get; }

    /// <summary>Its passenger-car units on each link, when they were last added up.</summary>
    public Buffer<double> Flow { get; }

    /// <summary>Its extra cost on each link, infinite where it is banned; empty if it has none.</summary>
    public Buffer<double> Extra { get; }

    public bool HasExtra => Extra.Length > 0;

    public void Reprice(int link, in Link values)
    {
        if (HasExtra && double.IsFinite(Extra[link]))
            Extra[link] = _surcharge.Cost(values);
    }

    /// <summary>How much more it pays in extra cost on the branch that flow leaves than on the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Saving(Fork fork) => HasExtra ? ExtraOn(fork.From) - ExtraOn(fork.To) : 0;

    private double ExtraOn(ReadOnlySpan<int> links)
    {
        double sum = 0;
        foreach (int link in links)
            sum += Extra[link];
        return sum;
    }
}
