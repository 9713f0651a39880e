using ViRealtime.Markets;

namespace ViRealtime.Tests.Markets.Grids;

/// <summary>
/// A small random grid market, and valid updates to it. Each seed has its own mix of features and its own units of measure. The
/// numbers are round, so that ties and degenerate solutions are common. Most markets have an equilibrium, and some have none.
/// </summary>
internal sealed class RandomGrids
{
    private const double None = double.PositiveInfinity;

    // Every unit with offers has room for this many.
    private const int RoomForOffers = 10;

    private readonly Random _random;
    private readonly double _quantityUnit, _priceUnit, _reactanceUnit;
    private readonly double _fixedShare, _physicalShare, _oddLineShare, _offerShare, _rampShare, _curvedShare, _ownedShare;

    public RandomGrids(int seed, int mostZones = 7, int mostPeriods = 4)
    {
        _random = new Random(seed);
        (_quantityUnit, _priceUnit, _reactanceUnit) = (Pick(1, 1, 1, 0.01, 50), Pick(1, 1, 1, 0.01, 20), Pick(1, 1, 0.01, 0.001));
        (_fixedShare, _physicalShare, _oddLineShare) = (Pick(0, 0.5, 0.8, 1), Pick(0, 0.7, 1, 1), Pick(0, 0.1, 0.2));
        (_offerShare, _rampShare) = (Pick(0, 0.4, 1), Pick(0, 0.3, 0.8));
        (_curvedShare, _ownedShare) = (Pick(0, 0, 0.4, 1), Pick(0, 0.5, 1));
        Market = NewMarket(_random.Next(1, mostZones + 1), Chance(0.5) ? 1 : _random.Next(1, mostPeriods + 1));
        for (int count = Market.Periods == 1 ? 0 : Market.Periods * Market.Zones.Count; count > 0; count--)
        {
            MarketField field = Pick(MarketField.Quantity, MarketField.Intercept, Pick(MarketEdits.SeriesFields));
            Change(field, _random.Next(Market.Periods));
        }
    }

    /// <summary>The market as the updates have left it.</summary>
    public Market Market { get; private set; }

    public static Market Create(int seed, int mostZones = 7, int mostPeriods = 4) =>
        new RandomGrids(seed, mostZones, mostPeriods).Market;

    /// <summary>Changes a few fields of <see cref="Market"/>.</summary>
    public MarketChange[] NextUpdate()
    {
        var changes = new List<MarketChange>();
        for (int least = Pick(1, 1, 2, 5); changes.Count < least;)
            changes.AddRange(NextUpdate(Pick(Enum.GetValues<MarketField>())));
        return [.. changes];
    }

    /// <summary>Changes one field in a random row of <see cref="Market"/>; nothing if no row has it.</summary>
    public MarketChange[] NextUpdate(MarketField field) =>
        Change(field, MarketEdits.SeriesFields.Contains(field) && Chance(0.5) ? _random.Next(Market.Periods) : null);

    private MarketChange[] Change(MarketField field, int? period)
    {
        int[] rows = [.. RowsWith(field)];
        if (rows.Length == 0)
            return [];
        int row = Pick(rows);
        MarketChange[] changes = field is MarketField.OfferUpTo or MarketField.OfferPrice
            ? ChangeOffers(field, row)
            : [new MarketChange(field, row, NewValue(field, row), NewColumn(field)) { Period = period }];
        Market = Market.With(changes);
        return changes;
    }

    private IEnumerable<int> RowsWith(MarketField field)
    {
        static IEnumerable<int> Rows<T>(IReadOnlyList<T> table, Func<T, bool> has = null) =>
            Enumerable.Range(0, table.Count).Where(row => has?.Invoke(table[row]) ?? true);

        return field switch
        {
            MarketField.Intercept or MarketField.Slope => Rows(Market.Zones, demand => demand.Curve == Curve.Linear),
            MarketField.Quantity => Rows(Market.Zones, demand => demand.Curve != Curve.Linear),
            MarketField.Price or MarketField.Elasticity => Rows(Market.Zones, demand => demand.Curve == Curve.LinearThrough),
            MarketField.Cost or MarketField.CostSlope or MarketField.CostPower or MarketField.UnitMin or MarketField.UnitMax
                or MarketField.RampUp or MarketField.RampDown or MarketField.InitialOutput => Rows(Market.Units),
            MarketField.OfferUpTo or MarketField.OfferPrice => Rows(Market.Units, unit => unit.Offers is not null),
            MarketField.LineMin or MarketField.LineMax or MarketField.Outage => Rows(Market.Lines),
            MarketField.Reactance or MarketField.Shift => Rows(Market.Lines, line => line.Reactance is not null),
            MarketField.Conduct or MarketField.Contract => Rows(Market.Firms),
            MarketField.LimitMax or MarketField.Weight => Rows(Market.Limits),
            MarketField.FlowWeight => Rows(Market.Limits, _ => Market.Lines.Count > 0),
            MarketField.StorePower or MarketField.StoreEnergy or MarketField.StoreEfficiency or MarketField.StoreInitial
                or MarketField.StoreFinal => Rows(Market.Stores),
            MarketField.PeriodHours or MarketField.PriceCap or MarketField.PriceFloor => [0],
        };
    }

    private int NewColumn(MarketField field) => field switch
    {
        MarketField.Contract => _random.Next(Market.Zones.Count),
        MarketField.Weight => _random.Next(Market.Units.Count),
        MarketField.FlowWeight => _random.Next(Market.Lines.Count),
        _ => 0,
    };

    // A value that suits the rest of its row in every period.
    private double NewValue(MarketField field, int row) => field switch
    {
        MarketField.Quantity when Market.Zones[row].Curve != Curve.Fixed => Quantity(10, 20, 40),
        MarketField.UnitMin => Math.Min(Draw(field), Market.ByPeriod().Min(period => period.Units[row].Max)),
        MarketField.UnitMax => Math.Max(Draw(field), Market.ByPeriod().Max(period => period.Units[row].Min)),
        MarketField.LineMin => Math.Min(Draw(field), Market.ByPeriod().Min(period => period.Lines[row].Max)),
        MarketField.LineMax => Math.Max(Draw(field), Market.ByPeriod().Max(period => period.Lines[row].Min)),
        MarketField.Conduct when !CanHavePower(Market, row) => 0,
        MarketField.Outage => Market.Lines[row].Outage ? 0 : 1,
        _ => Draw(field),
    };

    private double Draw(MarketField field) => field switch
    {
        MarketField.Intercept => Price(20, 50, 60, 100, 100),
        MarketField.Slope => Price(Chance(0.08) ? 0 : Pick(0.1, 0.5, 1, 1, 2, 2, 50)) / _quantityUnit,
        MarketField.Quantity => Quantity(-10, 0, 0, 10, 10, 20, 20, 30, 40),
        MarketField.Price => Price(20, 30, 50),
        MarketField.Elasticity => Pick(0.05, 0.25, 0.5, 1, 2),
        MarketField.Cost => Price(-10, 0, 0, 10, 10, 20, 20, 30, 50),
        MarketField.CostSlope => Chance(_curvedShare) ? Price(0.01, 0.1, 0.5, 1) / _quantityUnit : 0,
        MarketField.CostPower => 1,
        MarketField.UnitMin => Chance(0.75) ? 0 : Quantity(-20, -10, 5, 10),
        MarketField.UnitMax => Quantity(0, 10, 20, 30, 40, 40, 60, 100, 100, None),
        MarketField.LineMin => Chance(0.02) ? Quantity(5) : -Quantity(0, 10, 10, 20, 20, 30, 50, None, None),
        MarketField.LineMax => Chance(0.04) ? 0 : Quantity(10, 10, 20, 20, 30, 50, None, None),
        MarketField.Conduct => Pick(0, 0.5, 1, 1, 1),
        MarketField.Contract => Quantity(-10, 0, 10, 20),
        MarketField.LimitMax => Quantity(0, 10, 20, 40, 60, 100),
        MarketField.Weight => Pick(-1, 0, 0.5, 1, 1, 2),
        MarketField.FlowWeight => Pick(-1, 0, 0.5, 1, 1),
        MarketField.PeriodHours => Pick(0.25, 0.5, 1, 1, 2),
        MarketField.PriceCap => Price(50, 100, 200, 1000, None, None),
        MarketField.PriceFloor => -Price(0, 10, 100, 100, None, None),
        MarketField.Reactance =>
            _reactanceUnit * (Chance(_oddLineShare) ? Pick(0, 0, -0.03, -0.37) : Pick(0.1, 0.1, 0.2, 0.5, 1)),
        MarketField.Shift => _reactanceUnit * Quantity(-2, -1, 0, 1, 2),
        MarketField.Outage => Chance(_oddLineShare) ? 1 : 0,
        MarketField.OfferUpTo => Quantity(0, 10, 10, 20, 30, 40, 60),
        MarketField.OfferPrice => Price(0, 10, 10, 20, 20, 30, 40, 50),
        MarketField.RampUp or MarketField.RampDown => Quantity(0, 5, 10, 10, 20, None),
        MarketField.InitialOutput => Quantity(0, 0, 10, 10, 20, None, None),
        MarketField.StorePower => Quantity(0, 5, 10, 10, 20),
        MarketField.StoreEnergy => Quantity(0, 10, 10, 20, 40, 40),
        MarketField.StoreEfficiency => Pick(0.5, 0.8, 0.9, 1, 1),
        MarketField.StoreInitial => Quantity(0, 0, 0, 5, 10),
        MarketField.StoreFinal => Quantity(0, 0, 5, None, None, None),
    };

    // Either one number of one step moves between its neighbours', or the unit gets a new stack of another height.
    private MarketChange[] ChangeOffers(MarketField field, int unit)
    {
        if (Chance(0.5))
        {
            double[] numbers = [.. Market.Units[unit].Offers.Select(o => field == MarketField.OfferUpTo ? o.UpTo : o.Price)];
            int step = _random.Next(numbers.Length);
            double least = step > 0 ? numbers[step - 1] : -None, most = step + 1 < numbers.Length ? numbers[step + 1] : None;
            return [new MarketChange(field, unit, Math.Clamp(Draw(field), least, most), step)];
        }

        Offer[] offers = [.. NewOffers().Concat(Enumerable.Repeat(new Offer(None, None), RoomForOffers)).Take(RoomForOffers)];
        return
        [
            .. offers.Select((offer, step) => new MarketChange(MarketField.OfferUpTo, unit, offer.UpTo, step)),
            .. offers.Select((offer, step) => new MarketChange(MarketField.OfferPrice, unit, offer.Price, step)),
        ];
    }

    private Market NewMarket(int zones, int periods)
    {
        Line[] lines = NewLines(zones);
        int units = _random.Next(zones, (2 * zones) + 3), firms = _ownedShare == 0 ? 0 : _random.Next(1, 4);
        int[] regionOf = Many(zones, () => _random.Next(3));
        var market = new Market
        {
            Zones = Many(zones, NewDemand),
            Units = Many(units, () => NewUnit(_random.Next(zones))),
            Lines = lines,
            Limits = Many(Pick(0, 0, 0, 1, 2), () => NewLimit(units, lines.Length)),
            Stores = Many(Pick(0, 0, periods > 1 ? 1 : 0, 1, 2), () => NewStore(_random.Next(zones))),
            Regions = Pick<int[][]>(
                [],
                [[.. Enumerable.Range(0, zones)]],
                [.. Enumerable.Range(0, zones).GroupBy(zone => regionOf[zone]).Take(2).Select(region => region.ToArray())]),
            Periods = periods,
            PeriodHours = Draw(MarketField.PeriodHours),
            PriceCap = Draw(MarketField.PriceCap),
            PriceFloor = Draw(MarketField.PriceFloor),
        };

        // With one of these it stays a grid market, whatever the updates.
        if (periods == 1 && market.Zones.All(zone => zone.Curve != Curve.Fixed) && lines.All(line => line.Reactance is null))
            market = market with { Units = [market.Units[0] with { Offers = NewOffers() }, .. market.Units.Skip(1)] };
        return WithFirms(market, firms);
    }

    private Market WithFirms(Market market, int firms)
    {
        int? Owner(int zone) => Chance(_ownedShare * (IsElastic(market, zone) ? 1 : 0.1)) ? _random.Next(firms) : null;

        Market owned = market with
        {
            Units = [.. market.Units.Select(unit => unit with { Firm = Owner(unit.Zone) })],
            Stores = [.. market.Stores.Select(store => store with { Firm = Owner(store.Zone) })],
        };
        IEnumerable<Firm> owners = Enumerable.Range(0, firms).Select(firm => new Firm(
            CanHavePower(owned, firm) ? Draw(MarketField.Conduct) : 0, Entries(market.Zones.Count, 0.2, MarketField.Contract)));
        return owned with { Firms = [.. owners] };
    }

    private static bool IsElastic(Market market, int zone) =>
        market.RegionOf(zone).Any(other => market.Zones[other].Curve != Curve.Fixed);

    private static bool CanHavePower(Market market, int firm) =>
        market.Units.All(unit => unit.Firm != firm || IsElastic(market, unit.Zone))
        && market.Stores.All(store => store.Firm != firm || IsElastic(market, store.Zone));

    private Demand NewDemand()
    {
        if (Chance(_fixedShare))
            return Demand.Fixed(Draw(MarketField.Quantity));
        return Chance(0.7)
            ? Demand.Linear(Draw(MarketField.Intercept), Draw(MarketField.Slope))
            : Demand.LinearThrough(Quantity(10, 20, 40), Draw(MarketField.Price), Draw(MarketField.Elasticity));
    }

    private Unit NewUnit(int zone)
    {
        double max = Draw(MarketField.UnitMax);
        bool ramps = Chance(_rampShare);
        return new Unit(zone, Draw(MarketField.Cost))
        {
            CostSlope = Draw(MarketField.CostSlope),
            Min = Math.Min(Draw(MarketField.UnitMin), max),
            Max = max,
            Offers = Chance(_offerShare) ? NewOffers() : null,
            RampUp = ramps ? Draw(MarketField.RampUp) : None,
            RampDown = ramps ? Draw(MarketField.RampDown) : None,
            InitialOutput = ramps && Draw(MarketField.InitialOutput) is var initial and < None ? Math.Min(initial, max) : null,
        };
    }

    private Offer[] NewOffers()
    {
        int steps = Pick(1, 2, 2, 3, 3, 4, RoomForOffers);
        double[] ends = Many(steps, () => Draw(MarketField.OfferUpTo)), prices = Many(steps, () => Draw(MarketField.OfferPrice));
        return [.. ends.Order().Zip(prices.Order(), (upTo, price) => new Offer(upTo, price))];
    }

    // A tree, now and then with a branch missing, and chords that close loops or run beside other lines.
    private Line[] NewLines(int zones)
    {
        var lines = new List<Line>();
        for (int zone = 1; zone < zones; zone++)
        {
            if (!Chance(0.03))
                lines.Add(NewLine(zone, _random.Next(zone)));
        }

        for (int chords = zones == 1 ? 0 : _random.Next(zones + 1); chords > 0; chords--)
        {
            int from = _random.Next(zones);
            lines.Add(NewLine(from, (from + _random.Next(1, zones)) % zones));
        }

        return [.. lines];
    }

    private Line NewLine(int from, int to)
    {
        double max = Draw(MarketField.LineMax), min = Chance(0.7) ? -max : Math.Min(Draw(MarketField.LineMin), max);
        var line = new Line(from, to, min, max) { Outage = Draw(MarketField.Outage) != 0 };
        return Chance(_physicalShare)
            ? line with { Reactance = Draw(MarketField.Reactance), Shift = Chance(_oddLineShare) ? Draw(MarketField.Shift) : 0 }
            : line;
    }

    private Limit NewLimit(int units, int lines) =>
        new(Draw(MarketField.LimitMax), Entries(units, Pick(0, 0.3, 0.6), MarketField.Weight))
        {
            Flows = Entries(lines, Pick(0, 0.3, 0.6), MarketField.FlowWeight),
        };

    private Store NewStore(int zone)
    {
        double energy = Draw(MarketField.StoreEnergy);
        return new Store(zone, Draw(MarketField.StorePower), energy)
        {
            Efficiency = Draw(MarketField.StoreEfficiency),
            Initial = Math.Min(Draw(MarketField.StoreInitial), energy),
            Final = Draw(MarketField.StoreFinal) is var final and < None ? Math.Min(final, energy) : null,
        };
    }

    private Dictionary<int, double> Entries(int columns, double share, MarketField field) =>
        Enumerable.Range(0, columns).Where(_ => Chance(share)).ToDictionary(column => column, _ => Draw(field));

    private static T[] Many<T>(int count, Func<T> create) => [.. Enumerable.Range(0, count).Select(_ => create())];

    private double Quantity(params ReadOnlySpan<double> choices) => _quantityUnit * Pick(choices);

    private double Price(params ReadOnlySpan<double> choices) => _priceUnit * Pick(choices);

    private T Pick<T>(params ReadOnlySpan<T> choices) => choices[_random.Next(choices.Length)];

    private bool Chance(double share) => _random.NextDouble() < share;
}
