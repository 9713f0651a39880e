using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Digests a market. What release 0.1.0 could not have adds nothing unless the market has it.</summary>
internal static class MarketFingerprint
{
    public static void Add(Digest digest, Market market, MarketData data, MarketIds ids)
    {
        foreach (IdTable rows in (IdTable[])[ids.Units, ids.Lines, ids.Limits, ids.Firms, ids.Zones])
            AddIds(digest, rows);
        digest.Add([.. market.Zones.Select(demand => (double)demand.Curve)]);
        digest.Add([.. market.Units.SelectMany(unit => (double[])[unit.Zone, unit.Firm ?? -1])]);
        digest.Add([.. market.Lines.SelectMany(line => (double[])[line.From, line.To])]);
        if (data.Layout.IsZonal)
        {
            foreach (MarketChange change in MarketFields.Of(market))
                digest.Add((int)change.Field, change.Row, change.Column, change.Value);
        }
        else
        {
            AddGrid(digest, market, data, ids);
        }

        if (ids.FixedCost != 0)
            digest.Add(ids.FixedCost);
    }

    private static void AddIds(Digest digest, IdTable rows) =>
        digest.Add(string.Join('\n', Enumerable.Range(0, rows.Count).Select(row => rows[row])));

    // Each number is taken as it is in force in each period, so it does not matter in which order or form a file has it.
    private static void AddGrid(Digest digest, Market market, MarketData data, MarketIds ids)
    {
        AddIds(digest, ids.Stores);
        digest.Add([.. market.Stores.SelectMany(store => (double[])[store.Zone, store.Firm ?? -1])]);
        digest.Add(Array.ConvertAll(data.Layout.Regions.RegionOf, region => (double)data.Layout.Regions.ZonesOf(region)[0]));
        digest.Add(market.Periods);

        var slots = new MarketSlots(data.Layout);
        var numbers = new Dictionary<Slot, MarketChange>();
        foreach (MarketChange change in MarketFields.Of(market))
            numbers[slots.SlotOf(change with { Period = 0 })] = change;
        Slot[] order = [.. numbers.Keys];
        MarketChange[] sorted = [.. numbers.Values];
        Array.Sort(order, sorted);
        var values = new double[market.Periods];
        foreach (MarketChange number in sorted)
        {
            int periods = data.Places.ColumnOf(number.Field).Periods;
            for (int period = 0; period < periods; period++)
                values[period] = data.ValueOf(number with { Period = period });
            digest.Add((int)number.Field, number.Row, number.Column);
            digest.Add(values.AsSpan(0, periods));
        }
    }
}
