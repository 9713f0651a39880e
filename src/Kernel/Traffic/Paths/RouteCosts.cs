using ViRealtime.Memory;
using ViRealtime.Simd;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Paths;

/// <summary>The costs that shortest paths go by, for one class at a time, with the hierarchy weighted to match.</summary>
internal sealed class RouteCosts(BufferPool pool, Hierarchy hierarchy, LinkCosts costs, bool hasExtras)
{
    /// <summary>Each link's cost for the class last selected. Where no class pays extra, these are the shared costs themselves.</summary>
    public Buffer<double> Cost { get; } = hasExtras ? pool.RentColumn(costs.Cost.Length) : costs.Cost;

    public Hierarchy Hierarchy => hierarchy;

    /// <summary>Takes the present shared costs, with a class's extra costs if it has any.</summary>
    public void Select(Buffer<double> extra)
    {
        Span<Lanes> cost = Cost.Blocks(), shared = costs.Cost.Blocks();
        for (int i = 0; hasExtras && i < cost.Length; i++)
            cost[i] = extra.Length > 0 ? shared[i] + extra.Blocks()[i] : shared[i];
        hierarchy.Reweight(Cost);
    }
}
