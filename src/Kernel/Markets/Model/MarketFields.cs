namespace ViRealtime.Markets;

/// <summary>Every number of a market. To add one, give <see cref="MarketField"/> a member, and add its arm here.</summary>
internal static class MarketFields
{
    public static readonly FieldTable<MarketField, MarketFieldSpec> Table = new(Describe);

    /// <summary>
    /// All of a market's numbers but the <see cref="MarketFieldSpec.Unstated"/>, as the changes that would set them: by table,
    /// then by row, then by field, and last its series.
    /// </summary>
    public static List<MarketChange> Of(Market market)
    {
        const int NumbersPerUnit = 5, NumbersPerLine = 4;
        int usualCount = market.Zones.Count + (NumbersPerUnit * market.Units.Count) + (NumbersPerLine * market.Lines.Count);
        var changes = new List<MarketChange>(usualCount + market.Series.Count);
        AddTable(market, MarketTable.Zones, market.Zones.Count, changes);
        AddTable(market, MarketTable.Units, market.Units.Count, changes);
        AddTable(market, MarketTable.Lines, market.Lines.Count, changes);
        AddTable(market, MarketTable.Firms, market.Firms.Count, changes);
        AddTable(market, MarketTable.Limits, market.Limits.Count, changes);
        AddTable(market, MarketTable.Stores, market.Stores.Count, changes);
        AddTable(market, MarketTable.Market, 1, changes);
        changes.AddRange(market.Series);
        return changes;
    }

    private static void AddTable(Market market, MarketTable table, int rows, List<MarketChange> changes)
    {
        (MarketField, MarketFieldSpec)[] fields = Array.FindAll(Table.All, entry => entry.Spec.Rows == table);
        for (int row = 0; row < rows; row++)
        {
            foreach ((MarketField field, MarketFieldSpec spec) in fields)
            {
                if (table == MarketTable.Zones && !spec.Fits(market.Zones[row].Curve))
                    continue;
                if (spec.Get?.Invoke(market, row) is { } number && number != spec.Unstated)
                    changes.Add(new MarketChange(field, row, number));
                if (spec.GetEntries?.Invoke(market, row) is not { } entries)
                    continue;
                foreach ((int column, double value) in entries)
                    changes.Add(new MarketChange(field, row, value, column));
            }
        }
    }

    private static IEnumerable<KeyValuePair<int, double>>? Steps(Unit unit, Func<Offer, double> number) =>
        unit.Offers?.Select((offer, step) => KeyValuePair.Create(step, number(offer)));

    private static MarketFieldSpec Describe(MarketField field) => field switch
    {
        MarketField.Intercept => new("intercept", MarketTable.Zones, places => places.DemandFirst)
        {
            Get = (market, zone) => market.Zones[zone].First,
            Curves = [Curve.Linear],
            IsSeries = true,
        },
        MarketField.Slope => new("slope", MarketTable.Zones, places => places.DemandSecond)
        {
            Get = (market, zone) => market.Zones[zone].Second,
            Sign = MarketSign.NotNegative,
            Curves = [Curve.Linear],
            IsSeries = true,
        },
        MarketField.Quantity => new("quantity", MarketTable.Zones, places => places.DemandFirst)
        {
            Get = (market, zone) => market.Zones[zone].First,
            Curves = [Curve.LinearThrough, Curve.Isoelastic, Curve.Fixed],
            IsSeries = true,
        },
        MarketField.Price => new("price", MarketTable.Zones, places => places.DemandSecond)
        {
            Get = (market, zone) => market.Zones[zone].Second,
            Sign = MarketSign.Positive,
            Curves = [Curve.LinearThrough, Curve.Isoelastic],
            IsSeries = true,
        },
        MarketField.Elasticity => new("elasticity", MarketTable.Zones, places => places.Elasticity)
        {
            Get = (market, zone) => market.Zones[zone].Elasticity,
            Sign = MarketSign.Positive,
            Curves = [Curve.LinearThrough, Curve.Isoelastic],
            IsSeries = true,
        },
        MarketField.Cost => new("cost", MarketTable.Units, places => places.Cost)
        {
            Get = (market, unit) => market.Units[unit].Cost,
            IsSeries = true,
        },
        MarketField.CostSlope => new("costSlope", MarketTable.Units, places => places.CostSlope)
        {
            Get = (market, unit) => market.Units[unit].CostSlope,
            IsSeries = true,
            Sign = MarketSign.NotNegative,
        },
        MarketField.CostPower => new("costPower", MarketTable.Units, places => places.CostPower)
        {
            Get = (market, unit) => market.Units[unit].CostPower,
            Sign = MarketSign.Positive,
        },
        MarketField.UnitMin => new("min", MarketTable.Units, places => places.Lower)
        {
            Get = (market, unit) => market.Units[unit].Min,
            IsSeries = true,
        },
        MarketField.UnitMax => new("max", MarketTable.Units, places => places.Upper)
        {
            Get = (market, unit) => market.Units[unit].Max,
            IsSeries = true,
            Unbounded = double.PositiveInfinity,
        },
        MarketField.LineMin => new("min", MarketTable.Lines, places => places.LineMin)
        {
            Get = (market, line) => market.Lines[line].Min,
            IsSeries = true,
            Unbounded = double.NegativeInfinity,
        },
        MarketField.LineMax => new("max", MarketTable.Lines, places => places.LineMax)
        {
            Get = (market, line) => market.Lines[line].Max,
            IsSeries = true,
            Unbounded = double.PositiveInfinity,
        },
        MarketField.Conduct => new("conduct", MarketTable.Firms, places => places.Conducts)
        {
            Get = (market, firm) => market.Firms[firm].Conduct,
            Sign = MarketSign.NotNegative,
        },
        MarketField.Contract => new("contracts", MarketTable.Firms, places => places.Contracts)
        {
            Columns = MarketTable.Zones,
            GetEntries = (market, firm) => market.Firms[firm].Contracts,
            IsSeries = true,
        },
        MarketField.LimitMax => new("max", MarketTable.Limits, places => places.Caps)
        {
            Get = (market, limit) => market.Limits[limit].Max,
            IsSeries = true,
        },
        MarketField.Weight => new("someWeights", MarketTable.Limits, places => places.Weights)
        {
            Columns = MarketTable.Units,
            GetEntries = (market, limit) => market.Limits[limit].Weights,
            WholeName = "weights",
        },
        MarketField.PeriodHours => new("periodHours", MarketTable.Market, places => places.PeriodHours)
        {
            Get = (market, _) => market.PeriodHours,
            Sign = MarketSign.Positive,
            Unstated = 1,
        },
        MarketField.PriceCap => new("priceCap", MarketTable.Market, places => places.PriceCap)
        {
            Get = (market, _) => market.PriceCap,
            Unbounded = double.PositiveInfinity,
            Unstated = double.PositiveInfinity,
        },
        MarketField.PriceFloor => new("priceFloor", MarketTable.Market, places => places.PriceFloor)
        {
            Get = (market, _) => market.PriceFloor,
            Unbounded = double.NegativeInfinity,
            Unstated = double.NegativeInfinity,
        },
        MarketField.Reactance => new("reactance", MarketTable.Lines, places => places.Reactance)
        {
            Get = (market, line) => market.Lines[line].Reactance,
            NeedsGrid = true,
        },
        MarketField.Shift => new("shift", MarketTable.Lines, places => places.Shift)
        {
            Get = (market, line) => market.Lines[line].Shift,
            Unstated = 0,
            NeedsGrid = true,
        },
        MarketField.Outage => new("outage", MarketTable.Lines, places => places.Outage)
        {
            Get = (market, line) => market.Lines[line].Outage ? 1 : 0,
            IsTruth = true,
            Unstated = 0,
        },
        MarketField.OfferUpTo => new("upTo", MarketTable.Units, places => places.OfferUpTo)
        {
            GetEntries = (market, unit) => Steps(market.Units[unit], offer => offer.UpTo),
            IsOfOffer = true,
            Unbounded = double.PositiveInfinity,
            Unstated = double.PositiveInfinity,
            NeedsGrid = true,
        },
        MarketField.OfferPrice => new("price", MarketTable.Units, places => places.OfferPrice)
        {
            GetEntries = (market, unit) => Steps(market.Units[unit], offer => offer.Price),
            IsOfOffer = true,
            Unbounded = double.PositiveInfinity,
            Unstated = double.PositiveInfinity,
            NeedsGrid = true,
        },
        MarketField.RampUp => new("rampUp", MarketTable.Units, places => places.RampUp)
        {
            Get = (market, unit) => market.Units[unit].RampUp,
            Sign = MarketSign.NotNegative,
            Unbounded = double.PositiveInfinity,
            Unstated = double.PositiveInfinity,
            NeedsGrid = true,
        },
        MarketField.RampDown => new("rampDown", MarketTable.Units, places => places.RampDown)
        {
            Get = (market, unit) => market.Units[unit].RampDown,
            Sign = MarketSign.NotNegative,
            Unbounded = double.PositiveInfinity,
            Unstated = double.PositiveInfinity,
            NeedsGrid = true,
        },
        MarketField.InitialOutput => new("initialOutput", MarketTable.Units, places => places.InitialOutput)
        {
            Get = (market, unit) => market.Units[unit].InitialOutput,
            Unbounded = double.PositiveInfinity,
            Unstated = double.PositiveInfinity,
            NeedsGrid = true,
        },
        MarketField.StorePower => new("power", MarketTable.Stores, places => places.StorePower)
        {
            Get = (market, store) => market.Stores[store].Power,
            Sign = MarketSign.NotNegative,
        },
        MarketField.StoreEnergy => new("energy", MarketTable.Stores, places => places.StoreEnergy)
        {
            Get = (market, store) => market.Stores[store].Energy,
            Sign = MarketSign.NotNegative,
        },
        MarketField.StoreEfficiency => new("efficiency", MarketTable.Stores, places => places.StoreEfficiency)
        {
            Get = (market, store) => market.Stores[store].Efficiency,
            Sign = MarketSign.Fraction,
        },
        MarketField.StoreInitial => new("initial", MarketTable.Stores, places => places.StoreInitial)
        {
            Get = (market, store) => market.Stores[store].Initial,
            Sign = MarketSign.NotNegative,
        },
        MarketField.StoreFinal => new("final", MarketTable.Stores, places => places.StoreFinal)
        {
            Get = (market, store) => market.Stores[store].Final,
            Sign = MarketSign.NotNegative,
            Unbounded = double.PositiveInfinity,
            Unstated = double.PositiveInfinity,
        },
        MarketField.FlowWeight => new("someFlows", MarketTable.Limits, places => places.Weights)
        {
            Columns = MarketTable.Lines,
            GetEntries = (market, limit) => market.Limits[limit].Flows,
            WholeName = "flows",
            NeedsGrid = true,
        },
    };
}
