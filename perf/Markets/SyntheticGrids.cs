using ViRealtime.Markets;

namespace ViRealtime.Perf.Markets;

/// <summary>
/// Seeded congested grids of any size, for timings. Areas of 100 buses lie on a square, with two ties between neighbours. Like a
/// real grid, each has about 1.4 lines and 0.2 units for each bus. A price cap makes sure that there is an equilibrium.
/// </summary>
internal static class SyntheticGrids
{
    private const int Side = 10, AreaBuses = Side * Side, BusesPerUnit = 5, HoursInDay = 24;

    // An area's rows of buses are chains, and this share of the lines between rows exists.
    private const double RungShare = 0.45;

    // Ties and this share of the other lines are weak enough to fill up.
    private const double WeakShare = 0.05, WeakCapacity = 80, StrongCapacity = 500;

    /// <summary>One period with fixed loads. Half of the units have stepped offers, and half a rising marginal cost.</summary>
    /// <param name="buses">A multiple of 100.</param>
    public static Market Hour(int buses)
    {
        var random = new Random(1);
        return new Market
        {
            Zones = [.. Enumerable.Range(0, buses).Select(_ => Demand.Fixed(random.Next(3) == 0 ? 0 : random.Between(10, 60)))],
            Units = [.. Enumerable.Range(0, buses / BusesPerUnit).Select(unit => NewUnit(random, unit))],
            Lines = [.. Enumerable.Range(0, buses / AreaBuses).SelectMany(area => Lines(random, area, buses / AreaBuses))],
            PriceCap = 5000,
        };
    }

    /// <summary>That grid with a daily cycle of loads, ramps on the units with offers, and a store in each area.</summary>
    public static Market Horizon(int buses, int periods)
    {
        var random = new Random(2);
        Market hour = Hour(buses);
        IEnumerable<MarketChange> loads =
            from period in Enumerable.Range(0, periods)
            let cycle = 0.8 - (0.25 * Math.Cos(Math.Tau * period / HoursInDay))
            from zone in Enumerable.Range(0, buses)
            let load = hour.Zones[zone].First * cycle * random.Between(0.95, 1.05)
            select new MarketChange(MarketField.Quantity, zone, load) { Period = period };
        IEnumerable<int> storeBuses = Enumerable.Range(0, buses / AreaBuses).Select(area => (area * AreaBuses) + (AreaBuses / 2));
        return hour with
        {
            Periods = periods,
            Series = [.. loads],
            Units = [.. hour.Units.Select(WithRamps)],
            Stores = [.. storeBuses.Select(bus => new Store(bus, Power: 100, Energy: 400) { Efficiency = 0.85, Initial = 200 })],
        };
    }

    /// <summary>An update that moves every load at random, by up to 1% of what it was at first.</summary>
    public static MarketChange[] MoveLoads(Market market, Random random) =>
    [
        .. from zone in market.Zones.Index()
           where zone.Item is { Curve: Curve.Fixed, First: not 0 }
           select new MarketChange(MarketField.Quantity, zone.Index, zone.Item.First * random.Between(0.99, 1.01)),
    ];

    /// <summary>An update that lowers one of the numbers that differ between periods, chosen at random, by a tenth.</summary>
    public static MarketChange[] ChangeForecast(Market market, Random random)
    {
        MarketChange[] forecasts = [.. market.Series.Where(forecast => forecast.Value > 0)];
        MarketChange chosen = forecasts[random.Next(forecasts.Length)];
        return [chosen with { Value = 0.9 * chosen.Value }];
    }

    private static Unit WithRamps(Unit unit) =>
        unit.Offers is null ? unit : unit with { RampUp = unit.Max / 6, RampDown = unit.Max / 6 };

    private static Unit NewUnit(Random random, int number)
    {
        double max = random.Between(50, 350), cost = random.Between(5, 60);
        var unit = new Unit((number * BusesPerUnit) + random.Next(BusesPerUnit), cost) { Max = max };
        return number % 2 == 0
            ? unit with { CostSlope = 0.3 * cost / max }
            : unit with { Offers = [new(0.5 * max, 0), new(0.8 * max, 0.1 * cost), new(max, 0.3 * cost)] };
    }

    private static IEnumerable<Line> Lines(Random random, int area, int areas)
    {
        int first = area * AreaBuses, across = (int)Math.Ceiling(Math.Sqrt(areas));
        for (int bus = first; bus < first + AreaBuses; bus++)
        {
            if ((bus + 1) % Side != 0)
                yield return NewLine(random, bus, bus + 1, WeakShare);
            if (bus + Side < first + AreaBuses && (bus % Side == 0 || random.NextDouble() < RungShare))
                yield return NewLine(random, bus, bus + Side, WeakShare);
        }

        foreach (int neighbour in (int[])[area % across == 0 ? -1 : area - 1, area - across])
        {
            for (int tie = 0; tie < 2 && neighbour >= 0; tie++)
                yield return NewLine(random, first + random.Next(AreaBuses), (neighbour * AreaBuses) + random.Next(AreaBuses), 1);
        }
    }

    private static Line NewLine(Random random, int from, int to, double weakShare)
    {
        double capacity = (random.NextDouble() < weakShare ? WeakCapacity : StrongCapacity) * random.Between(1, 2);
        return new Line(from, to, -capacity, capacity) { Reactance = random.Between(1e-4, 1e-3) };
    }

    private static double Between(this Random random, double least, double most) =>
        least + ((most - least) * random.NextDouble());
}
