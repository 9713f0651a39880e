namespace ViRealtime.Markets;

/// <summary>
/// A Nash–Cournot market. A unit's condition, against its bounds, is: marginal cost + Σ shadow price · weight − p −
/// conduct · p′ · (its firm's output in the zone − the firm's contracts there). Rows refer to each other by position, from 0.
/// </summary>
public sealed record Market
{
    /// <summary>Each zone's demand. A zone consumes its output plus its net imports.</summary>
    public required IReadOnlyList<Demand> Zones { get; init; }

    /// <summary>The producing units.</summary>
    public required IReadOnlyList<Unit> Units { get; init; }

    /// <summary>The firms that own units.</summary>
    public IReadOnlyList<Firm> Firms { get; init; } = [];

    /// <summary>The lines between zones.</summary>
    public IReadOnlyList<Line> Lines { get; init; } = [];

    /// <summary>The caps that units share.</summary>
    public IReadOnlyList<Limit> Limits { get; init; } = [];

    /// <summary>The batteries and other stores of energy.</summary>
    public IReadOnlyList<Store> Stores { get; init; } = [];

    /// <summary>
    /// The zones of each region. A firm expects a region's prices to move together, so its p′ is −1 / Σ (1 / slope) over the
    /// zones with linear demand, and its output and contracts count over the whole region. Any other zone is a region by itself.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<int>> Regions { get; init; } = [];

    /// <summary>How many periods are cleared together; 1 by default.</summary>
    public int Periods { get; init; } = 1;

    /// <summary>The length of a period, which turns power into energy; 1 by default.</summary>
    public double PeriodHours { get; init; } = 1;

    /// <summary>The price at which a zone with fixed demand sheds load; infinite by default.</summary>
    public double PriceCap { get; init; } = double.PositiveInfinity;

    /// <summary>The price at which a zone with fixed demand spills power; minus infinity by default.</summary>
    public double PriceFloor { get; init; } = double.NegativeInfinity;

    /// <summary>
    /// The numbers that differ between periods, each with its <see cref="MarketChange.Period"/>. In any other period a number
    /// is as its row has it.
    /// </summary>
    public IReadOnlyList<MarketChange> Series { get; init; } = [];
}

/// <summary>A plant, whose marginal cost is Cost + CostSlope · output^CostPower.</summary>
/// <param name="Zone">Where it sells.</param>
/// <param name="Cost">Its marginal cost at no output.</param>
public readonly record struct Unit(int Zone, double Cost)
{
    /// <summary>Its owner; null for a price taker.</summary>
    public int? Firm { get; init; }

    /// <summary>The factor of the rising part, from 0.</summary>
    public double CostSlope { get; init; }

    /// <summary>The power of the rising part, above 0; 1 by default.</summary>
    public double CostPower { get; init; } = 1;

    /// <summary>Its least output. Below zero it buys, at the marginal value <see cref="Cost"/>.</summary>
    public double Min { get; init; }

    /// <summary>Its capacity; infinite by default.</summary>
    public double Max { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// The steps of a marginal cost, in rising order; null for none. <see cref="Cost"/> is added to each price. The first step
    /// reaches down to <see cref="Min"/>, and the last up to <see cref="Max"/>.
    /// </summary>
    public IReadOnlyList<Offer>? Offers { get; init; }

    /// <summary>The most by which its output may rise from one period to the next; infinite by default.</summary>
    public double RampUp { get; init; } = double.PositiveInfinity;

    /// <summary>The most by which it may fall; infinite by default.</summary>
    public double RampDown { get; init; } = double.PositiveInfinity;

    /// <summary>Its output before the first period, from which it ramps; null if the first period's is free.</summary>
    public double? InitialOutput { get; init; }
}

/// <summary>One step of a unit's marginal cost.</summary>
/// <param name="UpTo">The output at which the step ends.</param>
/// <param name="Price">The marginal cost up to there.</param>
public readonly record struct Offer(double UpTo, double Price);

/// <summary>
/// A battery. In each period its level rises by the period's hours · (<see cref="Efficiency"/> · charge − discharge).
/// </summary>
/// <param name="Zone">Where it buys and sells.</param>
/// <param name="Power">The most that it can charge or discharge.</param>
/// <param name="Energy">Its highest level.</param>
public readonly record struct Store(int Zone, double Power, double Energy)
{
    /// <summary>Its owner; null for a price taker.</summary>
    public int? Firm { get; init; }

    /// <summary>The fraction of a charge that it keeps, above 0; 1 by default.</summary>
    public double Efficiency { get; init; } = 1;

    /// <summary>Its level before the first period.</summary>
    public double Initial { get; init; }

    /// <summary>Its least level after the last period; null for <see cref="Initial"/>.</summary>
    public double? Final { get; init; }
}

/// <summary>An owner of units.</summary>
/// <param name="Conduct">From 0: 1 is Cournot's, and 0 a price taker's.</param>
/// <param name="Contracts">Its forward sales, by zone.</param>
public sealed record Firm(double Conduct = 1, IReadOnlyDictionary<int, double>? Contracts = null);

/// <summary>
/// A line between two zones. With no <see cref="Reactance"/>, flow goes to the dearer zone until the prices meet or it is full.
/// </summary>
/// <param name="From">The zone that a positive flow leaves.</param>
/// <param name="To">The zone that it enters.</param>
/// <param name="Min">The least flow; negative if it can run backwards.</param>
/// <param name="Max">The greatest flow.</param>
public readonly record struct Line(int From, int To, double Min, double Max)
{
    /// <summary>
    /// Puts it under DC power flow: flow = (angle at From − angle at To − <see cref="Shift"/>) / reactance. It may be zero or
    /// negative.
    /// </summary>
    public double? Reactance { get; init; }

    /// <summary>A phase shifter's angle.</summary>
    public double Shift { get; init; }

    /// <summary>Whether it is out of service: it carries nothing, and does not tie its zones' angles.</summary>
    public bool Outage { get; init; }
}

/// <summary>A cap on Σ weight · output + Σ weight · flow in each period, with one shadow price for all units.</summary>
/// <param name="Max">The cap.</param>
/// <param name="Weights">The weights, by unit.</param>
public sealed record Limit(double Max, IReadOnlyDictionary<int, double> Weights)
{
    /// <summary>The weights of flows, by line.</summary>
    public IReadOnlyDictionary<int, double>? Flows { get; init; }
}
