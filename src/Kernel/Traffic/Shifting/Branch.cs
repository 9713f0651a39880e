using ViRealtime.Memory;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic.Shifting;

/// <summary>The summed cost and slope of one side of a fork, and the least flow on any of its links.</summary>
internal readonly record struct Branch(double Cost, double Slope, double Flow)
{
    public static Branch Of(ReadOnlySpan<int> links, LinkCosts costs)
    {
        Buffer<double> costOf = costs.Cost, slopeOf = costs.Slope, flowOf = costs.Flow;
        double cost = 0, slope = 0, flow = double.PositiveInfinity;
        foreach (int link in links)
        {
            cost += costOf[link];
            slope += slopeOf[link];
            flow = double.MinNative(flow, flowOf[link]);
        }

        return new Branch(cost, slope, flow);
    }
}
