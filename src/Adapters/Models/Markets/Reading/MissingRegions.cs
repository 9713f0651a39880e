using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;
using static ViRealtime.Memory.DisjointSets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// Warns where zones act as one market but share no region. A Cournot firm then reckons with its own zone's demand alone, and
/// holds back far more than it would if the zones were one.
/// </summary>
internal static class MissingRegions
{
    public static void Warn(Market market, MarketRegions regions, MarketIds ids, ReadingReport report)
    {
        int[] parents = JoinZones(market);

        // For each set of joined zones, two regions with elastic demand tell whether any region has another beside it.
        var elastic = new Dictionary<int, List<int>>();
        for (int zone = 0; zone < market.Zones.Count; zone++)
        {
            if (market.Zones[zone].Curve == Curve.Fixed)
                continue;
            int root = RootOf(parents, zone);
            if (!elastic.TryAdd(root, [zone]) && elastic[root] is [var only] && regions.RegionOf[only] != regions.RegionOf[zone])
                elastic[root].Add(zone);
        }

        foreach (Portfolio portfolio in regions.Portfolios)
        {
            bool isStated = portfolio.Region < market.Regions.Count;
            if (isStated || market.Firms[portfolio.Firm].Conduct == 0)
                continue;
            int zone = regions.ZonesOf(portfolio.Region)[0];
            if (elastic.GetValueOrDefault(RootOf(parents, zone)) is not [var first, var second])
                continue;
            report.Warn($"{ids.Describe(MarketTable.Firms, portfolio.Firm)} reckons only with the demand in "
                + $"{ids.Describe(MarketTable.Zones, zone)}, although lines tie its price to that of "
                + $"{ids.Describe(MarketTable.Zones, first == zone ? second : first)}, so prices may be far too high; merge such "
                + "zones or give them one region, as \"region\": \"all\" does, or say \"each\" if this is meant");
            return;
        }
    }

    /// <summary>A union–find forest that joins each meshed grid, and the ends of each line that can hardly bind.</summary>
    private static int[] JoinZones(Market market)
    {
        int[] islands = [.. Enumerable.Range(0, market.Zones.Count)], parents = [.. islands];
        List<int> onLoops = [];
        foreach (Line line in market.Lines)
        {
            if (line is { Reactance: not null, Outage: false } && !Join(islands, line.From, line.To))
                onLoops.Add(line.From);
        }

        HashSet<int> meshed = [.. onLoops.Select(zone => RootOf(islands, zone))];
        double mostFlow = Math.Min(market.Units.Sum(unit => unit.Max), market.Zones.Sum(MostConsumption));
        foreach (Line line in market.Lines)
        {
            bool isMeshed = line.Reactance is not null && meshed.Contains(RootOf(islands, line.From));
            bool isAmple = mostFlow > 0 && Math.Min(-line.Min, line.Max) >= mostFlow;
            if (!line.Outage && (isMeshed || isAmple))
                Join(parents, line.From, line.To);
        }

        return parents;
    }

    /// <summary>What a zone would consume at a price of zero.</summary>
    private static double MostConsumption(Demand demand) => demand.Curve switch
    {
        Curve.Linear => demand.First > 0 ? demand.First / demand.Second : 0,
        Curve.LinearThrough => demand.First * (1 + demand.Elasticity),
        Curve.Isoelastic => double.PositiveInfinity,
        Curve.Fixed => Math.Abs(demand.First),
    };
}
