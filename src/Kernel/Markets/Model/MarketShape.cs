namespace ViRealtime.Markets;

/// <summary>Checks a market's sizes, how its rows refer to each other, and that its features go together.</summary>
internal static class MarketShape
{
    public const int MostUnits = 2_000_000;
    public const int MostZones = 200_000;
    public const int MostLines = 500_000;
    public const int MostLimits = 200;
    public const int MostStores = 10_000;
    public const int MostOffers = 1_000;
    public const int MostWeights = 50_000_000;

    /// <summary>The hours of a leap year.</summary>
    public const int MostPeriods = 8_784;

    /// <summary>The most zones, lines, stores, limits and steps of units' costs, times the periods.</summary>
    public const int MostRows = 5_000_000;

    /// <returns>What <see cref="GridFeatureOf"/> does.</returns>
    /// <exception cref="ArgumentException">The market is invalid or too large.</exception>
    public static string? Check(Market market)
    {
        CheckSizes(market);
        CheckReferences(market);
        string? feature = GridFeatureOf(market);
        if (feature is not null && market.Zones.Any(demand => demand.Curve == Curve.Isoelastic))
            throw new ArgumentException($"isoelastic demand cannot be combined with {feature}");
        return feature;
    }

    /// <summary>The name of a feature that makes it a grid market; null if it is zonal.</summary>
    public static string? GridFeatureOf(Market market)
    {
        if (market.Regions.Any(zones => zones.Count > 1))
            return "regions";
        if (market.Periods > 1)
            return "periods";
        if (market.Zones.Any(demand => demand.Curve == Curve.Fixed))
            return "fixed demand";
        if (market.Lines.Any(line => line.Reactance is not null))
            return "lines with a reactance";
        if (market.Units.Any(unit => unit.Offers is not null))
            return "offers";
        if (market.Units.Any(HasRamp))
            return "ramps";
        if (market.Stores.Count > 0)
            return "stores";
        return market.Limits.Any(limit => limit.Flows is { Count: > 0 }) ? "limits on flows" : null;
    }

    private static bool HasRamp(Unit unit) =>
        unit.InitialOutput is not null || !double.IsPositiveInfinity(Math.Min(unit.RampUp, unit.RampDown));

    private static void CheckSizes(Market market)
    {
        int units = market.Units.Count, lines = market.Lines.Count, limits = market.Limits.Count, stores = market.Stores.Count;
        Guard.That(market.Zones.Count is >= 1 and <= MostZones, $"a market needs from 1 to {MostZones} zones");
        Guard.That(market.Periods is >= 1 and <= MostPeriods, $"a market needs from 1 to {MostPeriods} periods");
        Guard.That(
            units <= MostUnits && lines <= MostLines && limits <= MostLimits && stores <= MostStores,
            $"the limits are {MostUnits} units, {MostLines} lines, {MostStores} stores and {MostLimits} shared limits");
        Guard.That((long)units * limits <= MostWeights, $"units × shared limits may be at most {MostWeights}");
        Guard.That(
            market.Units.All(unit => unit.Offers is null or { Count: >= 1 and <= MostOffers }),
            $"a unit's offers need from 1 to {MostOffers} steps");
        long steps = market.Units.Sum(unit => (long)(unit.Offers?.Count ?? 1));
        Guard.That(
            (steps + market.Zones.Count + lines + stores + limits) * market.Periods <= MostRows,
            $"(zones + lines + stores + limits + units or their offers) × periods may be at most {MostRows}");
    }

    private static void CheckReferences(Market market)
    {
        bool IsZone(int zone) => (uint)zone < market.Zones.Count;
        bool IsOwner(int? firm) => firm is null || (uint)firm < market.Firms.Count;

        Guard.That(market.Units.All(unit => IsZone(unit.Zone) && IsOwner(unit.Firm)), "a unit's zone or firm does not exist");
        Guard.That(
            market.Stores.All(store => IsZone(store.Zone) && IsOwner(store.Firm)), "a store's zone or firm does not exist");
        Guard.That(
            market.Lines.All(line => IsZone(line.From) && IsZone(line.To) && line.From != line.To),
            "a line must join two different zones");
        var seen = new HashSet<int>();
        Guard.That(
            market.Regions.All(zones => zones.All(zone => IsZone(zone) && seen.Add(zone))),
            "a region's zone does not exist, or is in two regions");
    }
}
