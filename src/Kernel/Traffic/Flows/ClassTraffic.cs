using System.Runtime.CompilerServices;
using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Flows;

/// <summary>
/// One vehicle class on the network: its origins' flows, and its extra costs. The class's cost on a link is the cost that all
/// classes share, in <see cref="LinkCosts"/>, plus an extra cost that does not depend on the flow.
/// </summary>
internal sealed class ClassTraffic
{
    private readonly CostWeights _extraWeights;

    public ClassTraffic(BufferPool pool, TrafficProblem problem, VehicleClass vehicles, RoadGraph graph, LinkCosts costs)
    {
        Pce = vehicles.Pce;
        Weights = CostWeights.Of(problem, vehicles);
        Origins = new OriginBasedFlows(pool, vehicles, problem.ZoneCount, graph);
        Flow = problem.ClassCount == 1 ? costs.Flow : pool.RentColumn(graph.LinkCount);
        _extraWeights = Weights.Minus(costs.Weights);
        if (_extraWeights == default && vehicles.BannedLinks.IsEmpty)
            return;

        ExtraCost = pool.RentColumn(graph.LinkCount);
        foreach (int link in vehicles.BannedLinks.Span)
            ExtraCost[graph.SolverOrder[link]] = double.PositiveInfinity;
        for (int link = 0; link < graph.LinkCount; link++)
            UpdateExtraCost(link, costs[link]);
    }

    /// <summary>The passenger-car equivalent of one vehicle.</summary>
    public double Pce { get; }

    /// <summary>The class's whole weights, shared and extra.</summary>
    public CostWeights Weights { get; }

    public OriginBasedFlows Origins { get; }

    /// <summary>Its passenger-car units on each link, as last added up. A single class shares the total's column.</summary>
    public Buffer<double> Flow { get; }

    /// <summary>Its extra cost on each link, infinite where it is banned; empty if it has none.</summary>
    public Buffer<double> ExtraCost { get; }

    public bool HasExtraCost => ExtraCost.Length > 0;

    /// <summary>The vehicles of some classes on a link, as last added up.</summary>
    public static double VehiclesOn(int link, ClassTraffic[] classes)
    {
        double vehicles = 0;
        foreach (ClassTraffic traffic in classes)
            vehicles += traffic.Flow[link] / traffic.Pce;
        return vehicles;
    }

    /// <summary>Takes in a link's new values. A ban stays.</summary>
    public void UpdateExtraCost(int link, in Link values)
    {
        if (HasExtraCost && double.IsFinite(ExtraCost[link]))
            ExtraCost[link] = _extraWeights.Cost(values);
    }

    /// <summary>Its extra cost on the segment that flow leaves, less that on the segment that flow joins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ExtraCostDifference(Pas pas) => HasExtraCost ? ExtraCostOf(pas.From) - ExtraCostOf(pas.To) : 0;

    private double ExtraCostOf(ReadOnlySpan<int> links)
    {
        double sum = 0;
        foreach (int link in links)
            sum += ExtraCost[link];
        return sum;
    }
}
