using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>What a market's files say beyond the <see cref="Market"/>: its rows' ids, and its fixed cost.</summary>
internal sealed class MarketIds
{
    public IdTable Zones { get; } = new("zone");

    public IdTable Units { get; } = new("unit");

    public IdTable Firms { get; } = new("firm");

    public IdTable Lines { get; } = new("line");

    public IdTable Limits { get; } = new("limit");

    public IdTable Stores { get; } = new("store");

    /// <summary>The names of <see cref="Market.Regions"/>.</summary>
    public IdTable Regions { get; } = new("region");

    /// <summary>The cost of an hour that no output changes. It moves no price, so the solver does not have it.</summary>
    public double FixedCost { get; set; }

    public IdTable this[MarketTable table] => table switch
    {
        MarketTable.Zones => Zones,
        MarketTable.Units => Units,
        MarketTable.Lines => Lines,
        MarketTable.Firms => Firms,
        MarketTable.Limits => Limits,
        MarketTable.Stores => Stores,
        MarketTable.Market => throw new ArgumentOutOfRangeException(nameof(table), "The market as a whole has no ids."),
    };

    /// <summary>A row as a message names it.</summary>
    public string Describe(MarketTable table, int row) =>
        table == MarketTable.Market ? "the market" : $"{this[table].Noun} {InputException.Quote(this[table][row])}";
}
