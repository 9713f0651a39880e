using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>The flow of one class between two zones that uses a selected link, in passenger-car units.</summary>
internal readonly record struct SelectedPair(int Class, PairDemand Pair, double Flow);

/// <summary>Where the traffic on one link comes from and goes to, found by following its routes.</summary>
internal static class SelectedFlows
{
    /// <summary>How many of a pair's routes, the busiest first, are searched for those that use the link.</summary>
    private const int RoutesSearched = 50;

    /// <summary>The flow on each link that also uses the selected one, leaving out the links that have none.</summary>
    public static SortedDictionary<int, double> Trace(TrafficSolver solver, int selected, IEnumerable<SelectedPair> pairs)
    {
        var flows = new SortedDictionary<int, double>();
        foreach ((int vehicleClass, PairDemand pair, double flow) in pairs)
        {
            IReadOnlyList<Route> all = solver.GetRoutes(pair.Origin, pair.Destination, vehicleClass, RoutesSearched);
            Route[] through = [.. all.Where(route => route.Links.Contains(selected))];
            double shareThrough = through.Sum(route => route.Share);
            foreach (Route route in through)
            {
                foreach (int link in route.Links)
                    flows[link] = flows.GetValueOrDefault(link) + (flow * route.Share / shareThrough);
            }
        }

        return flows;
    }

    /// <summary>
    /// All the pairs if they are few enough, and otherwise a systematic sample with probability proportional to flow. The flows
    /// are laid end to end and cut into equal parts, and each part is given to the pair at its middle, so the total is kept.
    /// </summary>
    public static List<SelectedPair> Sample(List<SelectedPair> pairs, int most)
    {
        if (pairs.Count <= most)
            return pairs;
        double part = pairs.Sum(pair => pair.Flow) / most;
        var sample = new List<SelectedPair>();
        double flowSoFar = 0;
        int partsGiven = 0;
        foreach (SelectedPair pair in pairs)
        {
            flowSoFar += pair.Flow;
            int middlesPassed = (int)((flowSoFar / part) + 0.5);
            if (middlesPassed > partsGiven)
                sample.Add(pair with { Flow = (middlesPassed - partsGiven) * part });
            partsGiven = middlesPassed;
        }

        return sample;
    }
}
