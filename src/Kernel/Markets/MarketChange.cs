namespace ViRealtime.Markets;

/// <summary>Sets one number of a <see cref="Market"/>.</summary>
/// <param name="Field">Which number, and so which table.</param>
/// <param name="Row">The position of the zone, unit, firm, line, limit or store; 0 for a number of the whole market.</param>
/// <param name="Value">The new value.</param>
/// <param name="Column">The zone of a contract, the unit or line of a weight, or the step of an offer.</param>
public readonly record struct MarketChange(MarketField Field, int Row, double Value, int Column = 0)
{
    /// <summary>
    /// The one period to set, from 0; null for all. A demand's numbers, costs, bounds and contracts may differ between periods.
    /// </summary>
    public int? Period { get; init; }
}

/// <summary>The numbers of a <see cref="Market"/>. A zone has those of its own form of <see cref="Demand"/>.</summary>
/// <remarks>The values are part of stored fingerprints, and never change.</remarks>
public enum MarketField
{
    /// <summary>A linear demand's intercept.</summary>
    Intercept = 1,

    /// <summary>A linear demand's slope.</summary>
    Slope = 2,

    /// <summary>A fixed demand, or the quantity of the point that a demand goes through.</summary>
    Quantity = 3,

    /// <summary>The price of that point.</summary>
    Price = 4,

    /// <summary>The elasticity at that point.</summary>
    Elasticity = 5,

    /// <summary><see cref="Unit.Cost"/>.</summary>
    Cost = 6,

    /// <summary><see cref="Unit.CostSlope"/>.</summary>
    CostSlope = 7,

    /// <summary><see cref="Unit.CostPower"/>.</summary>
    CostPower = 8,

    /// <summary><see cref="Unit.Min"/>.</summary>
    UnitMin = 9,

    /// <summary><see cref="Unit.Max"/>.</summary>
    UnitMax = 10,

    /// <summary><see cref="Line.Min"/>.</summary>
    LineMin = 11,

    /// <summary><see cref="Line.Max"/>.</summary>
    LineMax = 12,

    /// <summary><see cref="Firm.Conduct"/>.</summary>
    Conduct = 13,

    /// <summary>A firm's forward sales in one zone.</summary>
    Contract = 14,

    /// <summary><see cref="Limit.Max"/>.</summary>
    LimitMax = 15,

    /// <summary>One unit's weight in a limit.</summary>
    Weight = 16,

    /// <summary><see cref="Market.PeriodHours"/>.</summary>
    PeriodHours = 17,

    /// <summary><see cref="Market.PriceCap"/>.</summary>
    PriceCap = 18,

    /// <summary><see cref="Market.PriceFloor"/>.</summary>
    PriceFloor = 19,

    /// <summary><see cref="Line.Reactance"/>, of a line that has one.</summary>
    Reactance = 20,

    /// <summary><see cref="Line.Shift"/>.</summary>
    Shift = 21,

    /// <summary><see cref="Line.Outage"/>, as 1 or 0.</summary>
    Outage = 22,

    /// <summary>Where a step of a unit's offers ends. A step after the last has infinity here and as its price.</summary>
    OfferUpTo = 23,

    /// <summary>The price of that step. A unit with offers has room for ten, or as many as it began with.</summary>
    OfferPrice = 24,

    /// <summary><see cref="Unit.RampUp"/>.</summary>
    RampUp = 25,

    /// <summary><see cref="Unit.RampDown"/>.</summary>
    RampDown = 26,

    /// <summary><see cref="Unit.InitialOutput"/>; infinity stands for none.</summary>
    InitialOutput = 27,

    /// <summary><see cref="Store.Power"/>.</summary>
    StorePower = 28,

    /// <summary><see cref="Store.Energy"/>.</summary>
    StoreEnergy = 29,

    /// <summary><see cref="Store.Efficiency"/>.</summary>
    StoreEfficiency = 30,

    /// <summary><see cref="Store.Initial"/>.</summary>
    StoreInitial = 31,

    /// <summary><see cref="Store.Final"/>; infinity stands for none.</summary>
    StoreFinal = 32,

    /// <summary>One line's weight in a limit.</summary>
    FlowWeight = 33,
}
