using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Says why a market has no equilibrium, or where its equilibrium sheds load or spills power.</summary>
internal sealed class MarketWarnings(MarketOutcome outcome)
{
    private readonly MarketIds _ids = outcome.Ids;

    public string Explain(Obstacle obstacle)
    {
        string remedy = RemedyFor(obstacle.Kind) is { } found ? $"; {found}" : "";
        return $"there is no equilibrium{outcome.During(obstacle.Period)}: {CauseOf(obstacle)}{remedy}";
    }

    /// <summary>What is shed and spilled; null if nothing is.</summary>
    public string? OfImbalance(MarketTotals totals)
    {
        var parts = new List<string>();
        if (totals.Shed > 0)
            parts.Add($"load is shed at the price cap: {Amount(totals.Shed, sign: 1)}");
        if (totals.Shed > 0 && FindExcessiveShedding() is { } excess)
            parts.Add(excess);
        if (totals.Spilled > 0)
            parts.Add($"power is spilled at the price floor: {Amount(totals.Spilled, sign: -1)}");
        return parts.Count == 0 ? null : string.Join("; ", parts);
    }

    private string Place(int zone, int period) => $"zone {InputException.Quote(_ids.Zones[zone])}{outcome.During(period)}";

    private string CauseOf(Obstacle found)
    {
        return found.Kind switch
        {
            ObstacleKind.LimitBelowMustRun => $"limit {NameIn(_ids.Limits)} is below the must-run output of its units",
            ObstacleKind.ConflictingLimits => $"limit {NameIn(_ids.Limits)} cannot be met together with the other limits",
            ObstacleKind.NoSupply => $"zone {NameIn(_ids.Zones)} has isoelastic demand and no supply, so its price has no bound",
            ObstacleKind.MarketPower =>
                $"the elasticity in zone {NameIn(_ids.Zones)} is so low that its monopoly or few firms, with no contracts, "
                + "always gain by producing less",
            ObstacleKind.UnboundedOutput => $"unit {NameIn(_ids.Units)} has no max, and the price never falls to its cost",
            ObstacleKind.UnboundedConsumption =>
                $"zone {NameIn(_ids.Zones)} has flat demand above priceCap, so it would buy shed load without end",
            ObstacleKind.Shortfall => $"the island of zone {NameIn(_ids.Zones)} has more load than it can supply",
            ObstacleKind.Surplus => $"the island of zone {NameIn(_ids.Zones)} must produce more than it can consume",
            ObstacleKind.Congestion => $"no dispatch that meets the loads keeps line {NameIn(_ids.Lines)} within its bounds",
            ObstacleKind.Ramp => $"unit {NameIn(_ids.Units)} cannot ramp as fast as its bounds or the loads require",
            ObstacleKind.StoreLevel => $"store {NameIn(_ids.Stores)} cannot keep its level within bounds, or reach its final one",
            ObstacleKind.LimitAgainstLoad => $"limit {NameIn(_ids.Limits)} cannot be met together with the loads",
        };

        string NameIn(IdTable table) => InputException.Quote(table[found.Row]);
    }

    // Null where the cause itself says what to change.
    private string? RemedyFor(ObstacleKind kind)
    {
        bool hasFixedDemand = Array.Exists(outcome.Layout.Curves, curve => curve == Curve.Fixed);
        string? cap = hasFixedDemand && double.IsInfinity(outcome.Data.PriceCap) ? "a priceCap to shed fixed load" : null;
        string? floor = hasFixedDemand && double.IsInfinity(outcome.Data.PriceFloor) ? "a priceFloor to spill power" : null;
        return kind switch
        {
            ObstacleKind.Shortfall => Try("more supply or a line to it", cap),
            ObstacleKind.Surplus => Try("a lower min for its units", floor),
            ObstacleKind.Congestion => Try("wider bounds", cap, floor),
            ObstacleKind.Ramp => Try("a faster ramp or another initialOutput", cap, floor),
            ObstacleKind.StoreLevel => Try("more power, or another initial or final level"),
            ObstacleKind.LimitAgainstLoad => Try("a higher max", cap),
            ObstacleKind.LimitBelowMustRun or ObstacleKind.ConflictingLimits or ObstacleKind.NoSupply
                or ObstacleKind.MarketPower or ObstacleKind.UnboundedOutput or ObstacleKind.UnboundedConsumption => null,
        };

        static string Try(params string?[] remedies) => $"try {string.Join(", or ", remedies.OfType<string>())}";
    }

    // The sign is 1 for load that is shed, and −1 for power that is spilled.
    private string Amount(double power, int sign)
    {
        (int Zone, int Period, double Power) worst = default;
        for (int period = 0; period < outcome.Layout.Periods; period++)
        {
            for (int zone = 0; zone < outcome.Layout.Zones; zone++)
            {
                if (sign * outcome.Shed(zone, period) > worst.Power)
                    worst = (zone, period, sign * outcome.Shed(zone, period));
            }
        }

        string share = worst.Power < power ? "most" : "all";
        string energy = MarketOutcome.Rounded(power * outcome.Data.PeriodHours);
        return $"an energy of {energy}, {share} in {Place(worst.Zone, worst.Period)}";
    }

    private string? FindExcessiveShedding()
    {
        for (int period = 0; period < outcome.Layout.Periods; period++)
        {
            for (int zone = 0; zone < outcome.Layout.Zones; zone++)
            {
                if (outcome.ShedsMoreThanItsLoad(zone, period))
                    return $"{Place(zone, period)} sheds more than its own load, and so exports power that no unit makes";
            }
        }

        return null;
    }
}
