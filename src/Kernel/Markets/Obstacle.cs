namespace ViRealtime.Markets;

/// <summary>Why a market has no equilibrium.</summary>
/// <param name="Kind">The cause.</param>
/// <param name="Row">The position of the limit, zone or unit that <paramref name="Kind"/> speaks of.</param>
public readonly record struct Obstacle(ObstacleKind Kind, int Row);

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
}
