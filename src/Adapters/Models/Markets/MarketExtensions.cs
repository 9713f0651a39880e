using System.Globalization;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;

namespace ViRealtime.Adapters;

/// <summary>Makes a model of a market that was built in memory.</summary>
public static class MarketExtensions
{
    /// <summary>
    /// A model of a copy of the market, for the service to host. In JSON and CSV, the id of a zone, a unit, a firm, a line, a
    /// limit or a store is its position, counted from 0.
    /// </summary>
    /// <param name="market">The market.</param>
    /// <param name="name">The name to serve it under.</param>
    /// <exception cref="ArgumentException">The market is invalid or too large.</exception>
    public static Model ToModel(this Market market, string name)
    {
        ArgumentNullException.ThrowIfNull(market);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Market copy = Copy(market);
        var ids = new MarketIds();
        AddPositions(ids.Zones, copy.Zones.Count);
        AddPositions(ids.Units, copy.Units.Count);
        AddPositions(ids.Firms, copy.Firms.Count);
        AddPositions(ids.Lines, copy.Lines.Count);
        AddPositions(ids.Limits, copy.Limits.Count);
        AddPositions(ids.Stores, copy.Stores.Count);
        AddPositions(ids.Regions, copy.Regions.Count);
        return new MarketModel(name, copy, ids, new ReadingReport());
    }

    private static Market Copy(Market market) => market with
    {
        Zones = [.. market.Zones],
        Units = [.. market.Units.Select(Copy)],
        Firms = [.. market.Firms.Select(Copy)],
        Lines = [.. market.Lines],
        Limits = [.. market.Limits.Select(Copy)],
        Stores = [.. market.Stores],
        Regions = [.. market.Regions.Select(zones => (IReadOnlyList<int>)[.. zones])],
        Series = [.. market.Series],
    };

    private static Unit Copy(Unit unit) => unit.Offers is null ? unit : unit with { Offers = [.. unit.Offers] };

    private static Limit Copy(Limit limit) =>
        limit with { Weights = Sorted(limit.Weights), Flows = limit.Flows is null ? null : Sorted(limit.Flows) };

    private static Firm Copy(Firm firm) => firm.Contracts is null ? firm : firm with { Contracts = Sorted(firm.Contracts) };

    // The fingerprint must not depend on the order in which the application filled a dictionary.
    private static SortedDictionary<int, double> Sorted(IReadOnlyDictionary<int, double> entries) => new(entries.ToDictionary());

    private static void AddPositions(IdTable ids, int count)
    {
        for (int position = 0; position < count; position++)
            ids.Add(position.ToString(CultureInfo.InvariantCulture));
    }
}
