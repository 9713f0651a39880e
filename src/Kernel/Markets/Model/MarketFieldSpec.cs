namespace ViRealtime.Markets;

/// <summary>The tables of a <see cref="Market"/>.</summary>
internal enum MarketTable
{
    Zones,
    Units,
    Lines,
    Firms,
    Limits,
    Stores,

    /// <summary>The numbers of the market as a whole, as a table of one row.</summary>
    Market,
}

/// <summary>The signs that a number may have.</summary>
internal enum MarketSign
{
    Any,
    NotNegative,
    Positive,

    /// <summary>Above 0, and at most 1.</summary>
    Fraction,
}

/// <summary>
/// Describes a value that each row of a market's table has: one number, or a list by the rows of another table.
/// </summary>
/// <param name="name">Its name in JSON and CSV.</param>
/// <param name="rows">Its table.</param>
/// <param name="column">Where its numbers are in <see cref="MarketData"/>'s array.</param>
internal sealed class MarketFieldSpec(string name, MarketTable rows, Func<MarketPlaces, MarketColumn> column) : FieldSpec(name)
{
    public const double Largest = 1e30;

    private readonly int _curveBits;

    public MarketTable Rows => rows;

    public Func<MarketPlaces, MarketColumn> Column => column;

    public MarketSign Sign { get; init; }

    /// <summary>Whether it may differ between periods.</summary>
    public bool IsSeries { get; init; }

    /// <summary>Whether only a grid market has it. On a line, it also needs a reactance.</summary>
    public bool NeedsGrid { get; init; }

    /// <summary>Whether it is a number of each step of a unit's offers. A change's column is the step.</summary>
    public bool IsOfOffer { get; init; }

    /// <summary>A value that goes without saying. It is left out of fingerprints, so that a new field changes none.</summary>
    public double? Unstated { get; init; }

    /// <summary>For one number: its value in a row, or null if the row has none.</summary>
    public Func<Market, int, double?>? Get { get; init; }

    /// <summary>For a list: the table whose rows it is by.</summary>
    public MarketTable? Columns { get; init; }

    /// <summary>For a list or an offer: its entries in a row. Those left out are zero.</summary>
    public Func<Market, int, IEnumerable<KeyValuePair<int, double>>?>? GetEntries { get; init; }

    /// <summary>For a list: the name under which a change replaces it whole. Under its usual name, other entries stay.</summary>
    public string? WholeName { get; init; }

    /// <summary>For a zone's number: the forms of demand that have it.</summary>
    public Curve[] Curves
    {
        init
        {
            foreach (Curve curve in value)
                _curveBits |= 1 << (int)curve;
        }
    }

    /// <summary>Whether it belongs to <see cref="Demand.Linear"/>, and not to a curve through a point.</summary>
    public bool IsOfPlainLine => Fits(Curve.Linear);

    public bool Fits(Curve curve) => (_curveBits & (1 << (int)curve)) != 0;

    public override string? FaultOf(double value)
    {
        if (!(Math.Abs(value) <= Largest))
            return value == Unbounded ? null : "the value must be a number from -1e30 to 1e30";
        if (IsTruth)
            return value is 0 or 1 ? null : "the value must be 1 for true, or 0 for false";
        return Sign switch
        {
            MarketSign.Any => null,
            MarketSign.NotNegative => value < 0 ? "the value must not be negative" : null,
            MarketSign.Positive => value <= 0 ? "the value must be positive" : null,
            MarketSign.Fraction => value is <= 0 or > 1 ? "the value must be above 0, and at most 1" : null,
        };
    }
}
