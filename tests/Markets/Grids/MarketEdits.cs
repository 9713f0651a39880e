using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>Reads and changes a <see cref="Market"/> record the plain way.</summary>
internal static class MarketEdits
{
    private const double None = double.PositiveInfinity;

    /// <summary>The fields that may differ between periods.</summary>
    public static readonly MarketField[] SeriesFields =
    [
        MarketField.Intercept, MarketField.Slope, MarketField.Quantity, MarketField.Price, MarketField.Elasticity,
        MarketField.Cost, MarketField.CostSlope, MarketField.UnitMin, MarketField.UnitMax, MarketField.LineMin,
        MarketField.LineMax, MarketField.Contract, MarketField.LimitMax,
    ];

    /// <summary>The market after an update.</summary>
    public static Market With(this Market market, params IEnumerable<MarketChange> changes)
    {
        List<MarketChange> series = [.. market.Series];
        var ofRows = new List<MarketChange>();
        foreach (MarketChange change in changes)
        {
            if (change.Period is null)
                series.RemoveAll(old => (old.Field, old.Row, old.Column) == (change.Field, change.Row, change.Column));
            (change.Period is null ? ofRows : series).Add(change);
        }

        return WithRows(market, ofRows) with { Series = series };
    }

    /// <summary>For each period, the market with that period's numbers in its rows.</summary>
    public static Market[] ByPeriod(this Market market) =>
    [
        .. Enumerable.Range(0, market.Periods)
            .Select(period => WithRows(market, market.Series.Where(change => (change.Period ?? period) == period))),
    ];

    public static IReadOnlyList<int> RegionOf(this Market market, int zone) =>
        market.Regions.FirstOrDefault(region => region.Contains(zone)) ?? [zone];

    /// <summary>Whether a firm has a unit or a store in a zone's region.</summary>
    public static bool SellsIn(this Market market, int firm, int zone) => market.RegionOf(zone) is var region
        && (market.Units.Any(unit => unit.Firm == firm && region.Contains(unit.Zone))
            || market.Stores.Any(store => store.Firm == firm && region.Contains(store.Zone)));

    /// <summary>By how much a firm expects one more unit of its output to lower the prices of a zone's region.</summary>
    public static double PriceImpact(this Market market, int firm, int zone)
    {
        IEnumerable<Demand> demands = market.RegionOf(zone).Select(other => market.Zones[other]);
        double response = demands.Where(demand => demand.Curve != Curve.Fixed).Sum(demand => 1 / demand.Slope());
        return market.Firms[firm].Conduct == 0 ? 0 : market.Firms[firm].Conduct / response;
    }

    public static double Slope(this Demand demand) =>
        demand.Curve == Curve.Linear ? demand.Second : demand.Second / demand.First / demand.Elasticity;

    public static double Intercept(this Demand demand) =>
        demand.Curve == Curve.Linear ? demand.First : demand.Second + (demand.Slope() * demand.First);

    /// <summary>A unit's marginal cost without its slope, as steps that cover all outputs.</summary>
    public static (double From, double To, double Price)[] Steps(this Unit unit)
    {
        IReadOnlyList<Offer> offers = unit.Offers ?? [new Offer(0, 0)];
        double[] ends = [-None, .. offers.SkipLast(1).Select(offer => offer.UpTo), None];
        return [.. offers.Select((offer, step) => (ends[step], ends[step + 1], unit.Cost + offer.Price))];
    }

    private static Market WithRows(Market market, IEnumerable<MarketChange> changes)
    {
        (Demand[] zones, Unit[] units, Line[] lines) = ([.. market.Zones], [.. market.Units], [.. market.Lines]);
        (Firm[] firms, Limit[] limits, Store[] stores) = ([.. market.Firms], [.. market.Limits], [.. market.Stores]);
        market = market with { Zones = zones, Units = units, Lines = lines, Firms = firms, Limits = limits, Stores = stores };
        foreach ((MarketField field, int row, double value, int column) in changes)
        {
            double? optional = value == None ? null : value;
            Dictionary<int, double> Entered(IReadOnlyDictionary<int, double> entries) =>
                new(entries ?? new Dictionary<int, double>()) { [column] = value };

            // Each arm has its effect, and the switch makes sure that every field has an arm.
            _ = field switch
            {
                MarketField.Intercept or MarketField.Quantity => (object)(zones[row] = Redrawn(zones[row], first: value)),
                MarketField.Slope or MarketField.Price => zones[row] = Redrawn(zones[row], second: value),
                MarketField.Elasticity => zones[row] = Demand.LinearThrough(zones[row].First, zones[row].Second, value),
                MarketField.Cost => units[row] = units[row] with { Cost = value },
                MarketField.CostSlope => units[row] = units[row] with { CostSlope = value },
                MarketField.CostPower => units[row] = units[row] with { CostPower = value },
                MarketField.UnitMin => units[row] = units[row] with { Min = value },
                MarketField.UnitMax => units[row] = units[row] with { Max = value },
                MarketField.OfferUpTo => units[row] = WithOffer(units[row], column, offer => offer with { UpTo = value }),
                MarketField.OfferPrice => units[row] = WithOffer(units[row], column, offer => offer with { Price = value }),
                MarketField.RampUp => units[row] = units[row] with { RampUp = value },
                MarketField.RampDown => units[row] = units[row] with { RampDown = value },
                MarketField.InitialOutput => units[row] = units[row] with { InitialOutput = optional },
                MarketField.LineMin => lines[row] = lines[row] with { Min = value },
                MarketField.LineMax => lines[row] = lines[row] with { Max = value },
                MarketField.Reactance => lines[row] = lines[row] with { Reactance = value },
                MarketField.Shift => lines[row] = lines[row] with { Shift = value },
                MarketField.Outage => lines[row] = lines[row] with { Outage = value != 0 },
                MarketField.Conduct => firms[row] = firms[row] with { Conduct = value },
                MarketField.Contract => firms[row] = firms[row] with { Contracts = Entered(firms[row].Contracts) },
                MarketField.LimitMax => limits[row] = limits[row] with { Max = value },
                MarketField.Weight => limits[row] = limits[row] with { Weights = Entered(limits[row].Weights) },
                MarketField.FlowWeight => limits[row] = limits[row] with { Flows = Entered(limits[row].Flows) },
                MarketField.StorePower => stores[row] = stores[row] with { Power = value },
                MarketField.StoreEnergy => stores[row] = stores[row] with { Energy = value },
                MarketField.StoreEfficiency => stores[row] = stores[row] with { Efficiency = value },
                MarketField.StoreInitial => stores[row] = stores[row] with { Initial = value },
                MarketField.StoreFinal => stores[row] = stores[row] with { Final = optional },
                MarketField.PeriodHours => market = market with { PeriodHours = value },
                MarketField.PriceCap => market = market with { PriceCap = value },
                MarketField.PriceFloor => market = market with { PriceFloor = value },
            };
        }

        return market;
    }

    private static Demand Redrawn(Demand demand, double? first = null, double? second = null) => demand.Curve switch
    {
        Curve.Linear => Demand.Linear(first ?? demand.First, second ?? demand.Second),
        Curve.LinearThrough => Demand.LinearThrough(first ?? demand.First, second ?? demand.Second, demand.Elasticity),
        Curve.Isoelastic => Demand.Isoelastic(first ?? demand.First, second ?? demand.Second, demand.Elasticity),
        Curve.Fixed => Demand.Fixed(first ?? demand.First),
    };

    private static Unit WithOffer(Unit unit, int step, Func<Offer, Offer> edit)
    {
        var unused = new Offer(None, None);
        List<Offer> offers = [.. unit.Offers, .. Enumerable.Repeat(unused, step + 1)];
        offers[step] = edit(offers[step]);
        return unit with { Offers = offers[..(offers.FindLastIndex(offer => offer != unused) + 1)] };
    }
}
