using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Refuses rows that do not go together. The kernel would too, but it knows them only by their positions.</summary>
internal static class MarketRefusals
{
    /// <exception cref="ArgumentException">The rows do not go together.</exception>
    public static void Check(Market market, MarketIds ids)
    {
        if (market.PriceFloor > market.PriceCap)
            throw new ArgumentException("priceFloor is above priceCap");
        if (MarketShape.GridFeatureOf(market) is not { } feature)
            return;
        CheckCurves(market, ids, feature);
        CheckConduct(market, ids);
        CheckSeries(market, ids);
    }

    private static void CheckCurves(Market market, MarketIds ids, string feature)
    {
        for (int zone = 0; zone < market.Zones.Count; zone++)
        {
            if (market.Zones[zone].Curve == Curve.Isoelastic)
                throw Fault(ids, MarketTable.Zones, zone, $"isoelastic demand cannot be combined with {feature}; make it linear");
        }

        for (int unit = 0; unit < market.Units.Count; unit++)
        {
            if (market.Units[unit].CostPower != 1)
                throw Fault(ids, MarketTable.Units, unit, $"a costPower other than 1 cannot be combined with {feature}");
        }
    }

    private static void CheckConduct(Market market, MarketIds ids)
    {
        var regions = new MarketRegions(market);
        foreach (Portfolio portfolio in regions.Portfolios)
        {
            if (market.Firms[portfolio.Firm].Conduct == 0 || regions.IsElastic[portfolio.Region])
                continue;
            string place = portfolio.Region < ids.Regions.Count
                ? $"region {InputException.Quote(ids.Regions[portfolio.Region])}"
                : ids.Describe(MarketTable.Zones, regions.ZonesOf(portfolio.Region)[0]);
            throw Fault(ids, MarketTable.Firms, portfolio.Firm, $"its conduct is above 0, and it sells in {place}, which has "
                + "no elastic demand to limit its price; give it a conduct of 0, or a region with a demand curve");
        }
    }

    // The rows' own numbers were checked as they were read.
    private static void CheckSeries(Market market, MarketIds ids)
    {
        var bounds = new Dictionary<Slot, MarketChange>();
        foreach (MarketChange change in market.Series)
        {
            if (change.Field is MarketField.UnitMin or MarketField.UnitMax or MarketField.LineMin or MarketField.LineMax)
                bounds[SlotOf(change, change.Field)] = change;
            if (change is { Field: MarketField.Quantity, Value: <= 0 } && market.Zones[change.Row].Curve != Curve.Fixed)
                throw Fault(ids, MarketTable.Zones, change.Row, $"quantity must be positive in period {change.Period}");
        }

        foreach (MarketChange change in bounds.Values)
        {
            MarketTable table = MarketFields.Table[change.Field].Rows;
            bool crosses = table == MarketTable.Units
                ? Beside(change, MarketField.UnitMin) > Beside(change, MarketField.UnitMax)
                : Beside(change, MarketField.LineMin) > Beside(change, MarketField.LineMax);
            if (crosses)
                throw Fault(ids, table, change.Row, $"min is above max in period {change.Period}");
        }

        static Slot SlotOf(MarketChange change, MarketField field) => new(new Row(0, change.Row), (int)field, change.Period ?? 0);

        double? Beside(MarketChange change, MarketField field) => bounds.TryGetValue(SlotOf(change, field), out MarketChange own)
            ? own.Value
            : MarketFields.Table[field].Get!(market, change.Row);
    }

    private static ArgumentException Fault(MarketIds ids, MarketTable table, int row, string cause) =>
        new($"{ids.Describe(table, row)}: {cause}");
}
