using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>The ids that a market's files give its rows.</summary>
internal sealed class MarketIds
{
    public IdTable Zones { get; } = new("zone");

    public IdTable Units { get; } = new("unit");

    public IdTable Firms { get; } = new("firm");

    public IdTable Lines { get; } = new("line");

    public IdTable Limits { get; } = new("limit");

    public IdTable Stores { get; } = new("store");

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
}
