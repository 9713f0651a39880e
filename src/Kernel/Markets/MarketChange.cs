namespace ViRealtime.Markets;

/// <summary>Sets one number of a <see cref="Market"/>.</summary>
/// <param name="Field">Which number, and so which table.</param>
/// <param name="Row">The position of the zone, unit, firm, line or limit.</param>
/// <param name="Value">The new value.</param>
/// <param name="Column">The zone of a contract, or the unit of a weight.</param>
public readonly record struct MarketChange(MarketField Field, int Row, double Value, int Column = 0);

/// <summary>The numbers of a <see cref="Market"/>. A zone has those of its own form of <see cref="Demand"/>.</summary>
public enum MarketField
{
    /// <summary>A linear demand's intercept.</summary>
    Intercept = 1,

    /// <summary>A linear demand's slope.</summary>
    Slope,

    /// <summary>The quantity of the point that a demand goes through.</summary>
    Quantity,

    /// <summary>The price of that point.</summary>
    Price,

    /// <summary>The elasticity at that point.</summary>
    Elasticity,

    /// <summary><see cref="Unit.Cost"/>.</summary>
    Cost,

    /// <summary><see cref="Unit.CostSlope"/>.</summary>
    CostSlope,

    /// <summary><see cref="Unit.CostPower"/>.</summary>
    CostPower,

    /// <summary><see cref="Unit.Min"/>.</summary>
    UnitMin,

    /// <summary><see cref="Unit.Max"/>.</summary>
    UnitMax,

    /// <summary><see cref="Line.Min"/>.</summary>
    LineMin,

    /// <summary><see cref="Line.Max"/>.</summary>
    LineMax,

    /// <summary><see cref="Firm.Conduct"/>.</summary>
    Conduct,

    /// <summary>A firm's forward sales in one zone.</summary>
    Contract,

    /// <summary><see cref="Limit.Max"/>.</summary>
    LimitMax,

    /// <summary>One unit's weight in a limit.</summary>
    Weight,
}
