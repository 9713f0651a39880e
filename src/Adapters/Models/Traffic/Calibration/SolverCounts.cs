using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic.Calibration;

/// <summary>Reads a solver's flows where there are counts.</summary>
internal static class SolverCounts
{
    /// <summary>The vehicles of all classes beside each of some counts, which it need not have, by ascending link.</summary>
    public static CountedFlow[] Beside(this TrafficSolver solver, IEnumerable<KeyValuePair<int, double>> counts, int classCount)
    {
        HashSet<int> suspects = [.. solver.GetCorrections()?.Suspects ?? []];
        double VehiclesOn(int link) => Enumerable.Range(0, classCount).Sum(one => solver.Vehicles(link, one));

        return
        [
            .. counts.OrderBy(count => count.Key)
                .Select(count => new CountedFlow(count.Key, count.Value, VehiclesOn(count.Key), suspects.Contains(count.Key))),
        ];
    }
}
