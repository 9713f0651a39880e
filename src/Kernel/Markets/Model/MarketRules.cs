namespace ViRealtime.Markets;

/// <summary>Says why a change cannot be made to a market of a given shape. It allocates nothing.</summary>
internal sealed class MarketRules(MarketPlaces places)
{
    private readonly MarketLayout _layout = places.Layout;
    private readonly bool[] _sellsToFixedDemandAlone = FindSellersToFixedDemand(places.Layout);

    /// <summary>Why a change that has a place cannot have its value, or null.</summary>
    public string? ValueFault(in MarketChange change)
    {
        if (MarketFields.Table[change.Field].FaultOf(change.Value) is { } fault)
            return fault;
        return change.Field switch
        {
            MarketField.Quantity when change.Value <= 0 && _layout.Curves[change.Row] != Curve.Fixed =>
                "the value must be positive",
            MarketField.CostPower when change.Value != 1 && !_layout.IsZonal =>
                "costPower must be 1 in a market with a grid, periods, fixed demand, regions, offers, ramps or stores",
            MarketField.Conduct when change.Value > 0 && _sellsToFixedDemandAlone[change.Row] =>
                "the firm sells in a region with no elastic demand, so its conduct must be 0",
            _ => null,
        };
    }

    /// <summary>Why the number that a change has set in a draft is out of order with its neighbours there, or null.</summary>
    public string? OrderFault(ReadOnlySpan<double> draft, in MarketChange change, int place) => change.Field switch
    {
        MarketField.UnitMin or MarketField.UnitMax => BoundsFault(draft, places.Lower, places.Upper, change, place),
        MarketField.LineMin or MarketField.LineMax => BoundsFault(draft, places.LineMin, places.LineMax, change, place),
        MarketField.OfferUpTo or MarketField.OfferPrice => OfferSteps.Of(places, draft, change.Row).Fault,
        MarketField.PriceFloor or MarketField.PriceCap when draft[places.PriceFloor.Start] > draft[places.PriceCap.Start] =>
            "priceFloor would be above priceCap",
        _ => null,
    };

    /// <summary>Why a change has no place.</summary>
    public string WhyNowhere(in MarketChange change)
    {
        const string NoRow = "there is no such row";
        if (MarketFields.Table.Find(change.Field) is not { } spec || (uint)change.Row >= _layout.CountOf(spec.Rows))
            return NoRow;
        if ((uint)change.Period.GetValueOrDefault() >= places.ColumnOf(change.Field).Periods)
            return spec.IsSeries ? "there is no such period" : "the field cannot differ between periods";
        if (spec.IsOfOffer)
        {
            bool hasOffers = _layout.FirstOffer[change.Row + 1] > _layout.FirstOffer[change.Row];
            return hasOffers ? "the unit has room for ten offers, or as many as it began with" : "the unit began with no offers";
        }

        if (spec.Rows == MarketTable.Lines)
            return "the line began with no reactance";
        if (spec.NeedsGrid && _layout.IsZonal)
            return "the market began with no grid, periods, fixed demand, regions, offers, ramps or stores";
        if (spec.Rows != MarketTable.Zones)
            return NoRow;
        return _layout.Curves[change.Row] switch
        {
            Curve.Linear => "the zone's demand has an intercept and a slope, and no other field",
            Curve.Fixed => "the zone's demand has a quantity, and no other field",
            Curve.LinearThrough or Curve.Isoelastic =>
                "the zone's demand has a quantity, a price and an elasticity, and no other field",
        };
    }

    private static string? BoundsFault(
        ReadOnlySpan<double> draft, MarketColumn lower, MarketColumn upper, in MarketChange change, int place)
    {
        int offset = place - (place < upper.Start ? lower.Start : upper.Start);
        int periods = change.Period is null ? lower.Periods : 1;
        for (int period = 0; period < periods; period++)
        {
            if (draft[lower.At(period) + offset] > draft[upper.At(period) + offset])
                return "min would be above max";
        }

        return null;
    }

    // With no demand curve, such a firm's p′ would be infinite.
    private static bool[] FindSellersToFixedDemand(MarketLayout layout)
    {
        var found = new bool[layout.Firms];
        foreach (Portfolio portfolio in layout.Regions.Portfolios)
            found[portfolio.Firm] |= !layout.Regions.IsElastic[portfolio.Region];
        return found;
    }
}
