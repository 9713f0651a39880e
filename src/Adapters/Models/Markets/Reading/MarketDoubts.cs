using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Warns where a valid market is unlikely to be what its author meant.</summary>
internal static class MarketDoubts
{
    public static void Add(Market market, MarketIds ids, ReadingReport report)
    {
        var regions = new MarketRegions(market);
        WarnOfIdleContracts(market, regions, ids, report);
        MissingRegions.Warn(market, regions, ids, report);
        WarnOfSpellings(ids.Firms, "rivals", report);
        WarnOfSpellings(ids.Regions, "different ones", report);
        WarnOfEndlessOffers(market, ids, report);
        bool hasPriceLimit = double.IsFinite(market.PriceCap) || double.IsFinite(market.PriceFloor);
        if (hasPriceLimit && !market.Zones.Any(demand => demand.Curve == Curve.Fixed))
            report.Warn("priceCap and priceFloor hold only in zones with fixed demand, and there is none");
    }

    private static void WarnOfIdleContracts(Market market, MarketRegions regions, MarketIds ids, ReadingReport report)
    {
        for (int firm = 0; firm < market.Firms.Count; firm++)
        {
            foreach (int zone in market.Firms[firm].Contracts?.Keys ?? [])
            {
                if (regions.FindPortfolio(firm, zone) != MarketRegions.NoPortfolio)
                    continue;
                string place = regions.ZonesOf(regions.RegionOf[zone]).Length > 1 ? "or store in the region of" : "in";
                report.Warn("contract", $"{ids.Describe(MarketTable.Firms, firm)} has no unit {place} "
                    + $"{ids.Describe(MarketTable.Zones, zone)}, so its contract there has no effect");
            }
        }
    }

    private static void WarnOfSpellings(IdTable rows, string takenFor, ReadingReport report)
    {
        IEnumerable<string> names = Enumerable.Range(0, rows.Count).Select(row => rows[row]);
        foreach (IGrouping<string, string> alike in names.GroupBy(Spelling).Where(alike => alike.Count() > 1))
        {
            report.Warn("spelling", $"the {rows.Noun}s {ReadingReport.List([.. alike])} are taken for {takenFor}; "
                + "if they are one, spell it one way");
        }
    }

    private static void WarnOfEndlessOffers(Market market, MarketIds ids, ReadingReport report)
    {
        for (int unit = 0; unit < market.Units.Count; unit++)
        {
            if (market.Units[unit] is { Offers: { } offers, Max: double.PositiveInfinity })
            {
                report.Warn("offers", $"{ids.Describe(MarketTable.Units, unit)} has no max, so its last offer does not end at "
                    + $"{offers[^1].UpTo}, and has no limit");
            }
        }
    }

    private static string Spelling(string name) =>
        string.Concat(name.Where(letter => !char.IsWhiteSpace(letter))).TrimEnd('.').ToUpperInvariant();
}
