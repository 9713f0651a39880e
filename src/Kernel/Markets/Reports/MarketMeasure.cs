namespace ViRealtime.Markets;

/// <summary>What a <see cref="MarketReport"/> works out for a row in a period. Money is for the whole period's hours.</summary>
public enum MarketMeasure
{
    /// <summary>A firm's output in all zones, with its stores' discharge less their charge.</summary>
    FirmOutput = 1,

    /// <summary>
    /// A firm's output at the zone prices, less its production costs. Contracts and shadow prices are not settled.
    /// </summary>
    Profit,

    /// <summary>
    /// The Herfindahl–Hirschman index of the sales in a zone's region, from 0 to 10,000; NaN if there are none. A unit or store
    /// with no firm counts as a seller of its own.
    /// </summary>
    Concentration,

    /// <summary>
    /// A zone's price if every firm took prices as given; NaN if that market has no equilibrium. The first reading solves it.
    /// </summary>
    CompetitivePrice,

    /// <summary>A zone's (price − competitive price) / |competitive price|; NaN if the competitive price is zero.</summary>
    Markup,

    /// <summary>A line's flow, times the price where it ends less the price where it starts.</summary>
    CongestionRent,

    /// <summary>A store's discharge less its charge, at its zone's price.</summary>
    StoreProfit,
}
