namespace ViRealtime.Markets;

/// <summary>What a solve finds for each row of a table, in each period.</summary>
public enum MarketValue
{
    /// <summary>A zone's price.</summary>
    Price = 1,

    /// <summary>A zone's output plus its net imports and its stores' net discharge.</summary>
    Consumption,

    /// <summary>A zone's voltage angle. It is 0 at the first of the zones that lines with a reactance join.</summary>
    Angle,

    /// <summary>The fixed load that a zone sheds at the price cap; below zero, the power that it spills at the floor.</summary>
    Shed,

    /// <summary>A unit's output.</summary>
    Output,

    /// <summary>A line's flow.</summary>
    Flow,

    /// <summary>What one more unit of a line's capacity would be worth: above zero at its max, and below at its min.</summary>
    LineShadowPrice,

    /// <summary>A limit's shadow price.</summary>
    ShadowPrice,

    /// <summary>The power that a store takes.</summary>
    Charge,

    /// <summary>The power that a store gives.</summary>
    Discharge,

    /// <summary>A store's level at the end of the period.</summary>
    Level,
}
