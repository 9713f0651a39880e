using ViRealtime.Markets;

namespace ViRealtime.Perf.Markets;

/// <summary>Seeded markets for tests and timings.</summary>
internal static class RandomMarkets
{
    /// <summary>
    /// A market with what real data brings: tied and negative costs, flat price takers, zero capacity, empty and cut-off zones,
    /// loops and parallel lines. A dear price taker in each isoelastic zone makes sure that there is an equilibrium.
    /// </summary>
    public static Market Awkward(Random random, bool isoelastic, bool curved)
    {
        int zones = random.Next(3) == 0 ? random.Next(1, 31) : random.Next(1, 5), firms = random.Next(1, 7);
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());
        T Pick<T>(params T[] values) => values[random.Next(values.Length)];
        Demand[] demands = [.. Enumerable.Range(0, zones).Select(_ => random.Next(isoelastic ? 4 : 2) switch
        {
            0 => Demand.Linear(Between(-10, 300), Between(0.01, 1)),
            1 => Demand.LinearThrough(Between(50, 2000), Between(20, 100), Between(0.1, 2)),
            _ => Demand.Isoelastic(Between(50, 2000), Between(20, 100), Between(0.3, 2.5)),
        })];
        List<Unit> units = [.. Enumerable.Range(0, random.Next(1, (8 * zones) + 2)).Select(_ =>
        {
            int zone = random.Next(zones);
            double max = Pick(0, 100, 100, Between(1, 500), Between(1, 500));
            double cost = Pick(-5, 0, 20, 20, 45, Between(1, 150), Between(1, 150));
            return new Unit(zone, cost)
            {
                Firm = random.Next(4) == 0 ? null : random.Next(firms),
                CostSlope = Pick(0, 0, Between(0.001, 0.5)),
                CostPower = curved ? Pick(0.2, 0.5, 0.9, 1, 1.5, 3) : 1,
                Min = Pick(0, 0, 0, 0, 0.2 * max),
                Max = cost > 0 && random.Next(6) == 0 ? double.PositiveInfinity : max,
            };
        })];
        int weighted = units.Count;
        IEnumerable<int> isoelasticZones = Enumerable.Range(0, zones).Where(zone => demands[zone].Curve == Curve.Isoelastic);
        units.AddRange(isoelasticZones.Select(zone => new Unit(zone, 1000)));

        Firm NextFirm()
        {
            double conduct = Pick(0, 0.4, 1, 1);
            int zone = random.Next(zones);
            return new Firm(conduct, new Dictionary<int, double> { [zone] = Pick(0, Between(0, 200)) });
        }

        Line NextLine()
        {
            int from = random.Next(zones);
            int to = (from + random.Next(1, zones)) % zones;
            return new Line(from, to, -Pick(0, 50, Between(0, 400)), Pick(0, 50, Between(0, 400)));
        }

        Limit NextLimit()
        {
            IEnumerable<int> members = Enumerable.Range(0, weighted).Where(_ => random.Next(3) > 0);
            var weights = members.ToDictionary(unit => unit, _ => Pick(1, Between(0.1, 2)));
            return new Limit(weights.Sum(entry => entry.Value * (units[entry.Key].Min + Between(0, 60))), weights);
        }

        return new Market
        {
            Zones = demands,
            Units = units,
            Firms = [.. Enumerable.Range(0, firms).Select(_ => NextFirm())],
            Lines = [.. Enumerable.Range(0, zones == 1 ? 0 : random.Next(2 * zones)).Select(_ => NextLine())],
            Limits = [.. Enumerable.Range(0, Pick(0, 0, 1, 3)).Select(_ => NextLimit())],
        };
    }

    /// <summary>A change to one of an <see cref="Awkward"/> market's numbers that leaves it an equilibrium.</summary>
    public static MarketChange Change(Random random, Market market)
    {
        int zone = random.Next(market.Zones.Count);
        int unit = random.Next(market.Units.Count);
        int firm = random.Next(market.Firms.Count);
        double factor = 0.5 + random.NextDouble(), coin = random.Next(2);
        (Demand demand, Unit plant) = (market.Zones[zone], market.Units[unit]);
        return random.Next(10) switch
        {
            0 => new(MarketField.Cost, unit, plant.Cost * factor),
            1 when plant.Cost < 1000 => new(MarketField.UnitMax, unit, plant.Min + (coin * 200 * factor)),
            2 => new(MarketField.CostSlope, unit, coin * 0.1 * factor),
            3 => new(MarketField.Conduct, firm, factor - 0.5),
            4 => new(MarketField.Contract, firm, 100 * factor, zone),
            5 when market.Lines.Count > 0 => new(MarketField.LineMax, random.Next(market.Lines.Count), coin * 200 * factor),
            6 when market.Limits.Count > 0 => new(MarketField.LimitMax, 0, market.Limits[0].Max * (0.5 + factor)),
            7 => new(demand.Curve == Curve.Linear ? MarketField.Slope : MarketField.Price, zone, demand.Second * factor),
            _ => new(demand.Curve == Curve.Linear ? MarketField.Intercept : MarketField.Quantity, zone, demand.First * factor),
        };
    }

    /// <summary>
    /// An <see cref="Awkward"/> market with linear demand, in which many zones consume nothing: some curves are flat or low,
    /// some units buy, and some lines have no bounds. If <paramref name="isForced"/>, some units must buy and some lines must
    /// carry, so that there may be no equilibrium.
    /// </summary>
    public static Market Scarce(Random random, bool isForced)
    {
        Market market = Awkward(random, isoelastic: false, curved: false);
        Demand Lowered(Demand demand) => random.Next(6) switch
        {
            0 => Demand.Linear(random.Next(-10, 1), 0),
            1 => Demand.Linear(random.Next(30), 0.1 + random.NextDouble()),
            _ => demand,
        };
        Unit Buyer()
        {
            double load = 1 + (80 * random.NextDouble());
            bool mustBuy = isForced && random.Next(3) == 0;
            return new Unit(random.Next(market.Zones.Count), 100 * random.Next(1, 6)) { Min = -load, Max = mustBuy ? -load : 0 };
        }

        Line Altered(Line line) => random.Next(10) switch
        {
            0 => line with { Min = double.NegativeInfinity, Max = double.PositiveInfinity },
            1 when isForced => line with { Min = 0.2 * line.Max },
            _ => line,
        };
        return market with
        {
            Zones = [.. market.Zones.Select(Lowered)],
            Units = [.. market.Units, .. Enumerable.Range(0, random.Next(market.Zones.Count + 2)).Select(_ => Buyer())],
            Lines = [.. market.Lines.Select(Altered)],
        };
    }

    /// <summary>
    /// Price takers with stepped costs, and loads that hardly respond to the price. Each load is a nearly vertical curve, or a
    /// buyer at a price cap beside a curve that demands nothing. A dear unit in each zone caps its price.
    /// </summary>
    public static Market Steep(Random random, int zones, int unitsInZone)
    {
        const double PriceCap = 17_500;
        List<Demand> demands = [];
        List<Unit> units = [];
        for (int zone = 0; zone < zones; zone++)
        {
            for (int unit = 0; unit < unitsInZone; unit++)
            {
                double cost = random.Next(4) == 0 ? 0 : Math.Round(120 * random.NextDouble(), 2);
                units.Add(new Unit(zone, cost) { Max = 5 + (300 * random.NextDouble()), CostSlope = random.Next(5) / 4 * 0.02 });
            }

            double load = unitsInZone * (20 + (150 * random.NextDouble())), slope = Math.Pow(10, random.Next(3, 8));
            int form = random.Next(3);
            demands.Add(form switch
            {
                0 => Demand.Linear(0, slope),
                1 => Demand.Linear(slope * load, slope),
                _ => Demand.LinearThrough(load, 50, 0.1 / slope),
            });
            units.Add(form == 0 ? new Unit(zone, PriceCap) { Min = -load, Max = 0 } : new Unit(zone, PriceCap));
        }

        return new Market { Zones = demands, Units = units, Lines = MeshLines(random, zones, capacity: 60.0 * unitsInZone) };
    }

    /// <summary>Zones on a square mesh under one cap, each with three units. A firm owns units in neighbouring zones.</summary>
    public static Market Mesh(int zones)
    {
        var random = new Random(1);
        Unit NextUnit(int unit) => new(unit / 3, Math.Round(150 * random.NextDouble(), 1))
        {
            Firm = unit % 3 == 0 ? null : unit / 30,
            CostSlope = unit % 2 * 0.05,
            Max = 20 + (200 * random.NextDouble()),
        };
        Demand NextDemand() => Demand.LinearThrough(20 + (200 * random.NextDouble()), 80, 0.3);
        return new Market
        {
            Zones = [.. Enumerable.Range(0, zones).Select(_ => NextDemand())],
            Firms = [.. Enumerable.Repeat(new Firm(), (zones / 10) + 1)],
            Units = [.. Enumerable.Range(0, 3 * zones).Select(NextUnit)],
            Lines = MeshLines(random, zones, capacity: 100),
            Limits = [new Limit(50.0 * zones, Enumerable.Range(0, 3 * zones).ToDictionary(i => i, _ => random.NextDouble()))],
        };
    }

    /// <summary>Ten zones in a ring under one cap, with ten units for each firm and demand in proportion to the units.</summary>
    public static Market Large(int units)
    {
        var random = new Random(1);
        Demand NextDemand() => Demand.LinearThrough(units * (4 + (6 * random.NextDouble())), 80, 0.3);
        Unit NextUnit(int unit) => new(random.Next(10), Math.Round(150 * random.NextDouble(), 1))
        {
            Firm = unit % 5 == 0 ? null : random.Next(units / 10),
            CostSlope = unit % 2 * 0.05,
            Max = 20 + (200 * random.NextDouble()),
        };
        return new Market
        {
            Zones = [.. Enumerable.Range(0, 10).Select(_ => NextDemand())],
            Firms = [.. Enumerable.Repeat(new Firm(), units / 10)],
            Units = [.. Enumerable.Range(0, units).Select(NextUnit)],
            Lines = [.. Enumerable.Range(0, 10).Select(zone => new Line(zone, (zone + 1) % 10, -0.5 * units, 0.5 * units))],
            Limits = [new Limit(30.0 * units, Enumerable.Range(0, units).ToDictionary(unit => unit, _ => random.NextDouble()))],
        };
    }

    // Each zone is joined to the one before it, and half of them to the one in the row above: as many lines as a real grid has.
    private static List<Line> MeshLines(Random random, int zones, double capacity)
    {
        int side = (int)Math.Ceiling(Math.Sqrt(zones));
        List<Line> lines = [];
        void Join(int from, int to)
        {
            double max = capacity * (0.1 + random.NextDouble());
            lines.Add(new Line(from, to, -max, max));
        }

        for (int zone = 1; zone < zones; zone++)
        {
            if (zone % side > 0)
                Join(zone - 1, zone);
            if (zone >= side && (zone % side == 0 || random.Next(2) == 0))
                Join(zone - side, zone);
        }

        return lines;
    }
}
