namespace ViRealtime.Markets;

/// <summary>Why a market has no equilibrium.</summary>
/// <param name="Kind">The cause.</param>
/// <param name="Row">The position of the limit, zone, unit, line or store that <paramref name="Kind"/> speaks of.</param>
public readonly record struct Obstacle(ObstacleKind Kind, int Row)
{
    /// <summary>The period in which it shows, from 0.</summary>
    public int Period { get; init; }
}

/// <summary>The causes of an <see cref="Obstacle"/>.</summary>
public enum ObstacleKind
{
    /// <summary>The limit is under what the units must run at.</summary>
    LimitBelowMustRun = 1,

    /// <summary>The limit cannot be met together with the others.</summary>
    ConflictingLimits,

    /// <summary>The zone has isoelastic demand, and nothing can supply it, so its price has no bound.</summary>
    NoSupply,

    /// <summary>The zone's demand is so inelastic that its firms always gain by producing less.</summary>
    MarketPower,

    /// <summary>The unit has no capacity limit, and the price never falls to its cost.</summary>
    UnboundedOutput,

    /// <summary>The zone's island, which is all that lines in service join to it, has more load than it can supply.</summary>
    Shortfall,

    /// <summary>The zone's island must produce more than it can consume.</summary>
    Surplus,

    /// <summary>No dispatch that meets the loads keeps the line within its bounds.</summary>
    Congestion,

    /// <summary>The unit cannot ramp as fast as its own bounds, or the loads, require.</summary>
    Ramp,

    /// <summary>The store cannot keep its level within its bounds, or reach its final level.</summary>
    StoreLevel,

    /// <summary>The limit cannot be met together with the loads.</summary>
    LimitAgainstLoad,

    /// <summary>The zone's demand is flat and above the price cap, so it would buy shed load without end.</summary>
    UnboundedConsumption,
}
