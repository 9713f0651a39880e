using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>
/// The regions over which firms expect prices to move together (Hobbs 2001), and each firm's <see cref="Portfolio"/> in each.
/// </summary>
internal sealed class MarketRegions
{
    /// <summary>Stands for a price taker's portfolio, and for that of a firm with nothing in a region.</summary>
    public const int NoPortfolio = -1;

    /// <summary>The most contracts that there can be room for: the zones of all portfolios' regions, times the periods.</summary>
    public const int MostContracts = 50_000_000;

    private readonly int[] _firstZone;
    private readonly int[] _zones;
    private readonly int[] _rankInRegion;
    private readonly Dictionary<(int Firm, int Zone), int> _portfolioAt = [];

    /// <exception cref="ArgumentException">The firms could hold too many contracts.</exception>
    public MarketRegions(Market market)
    {
        RegionOf = new int[market.Zones.Count];
        Array.Fill(RegionOf, -1);
        for (; Count < market.Regions.Count; Count++)
        {
            foreach (int zone in market.Regions[Count])
                RegionOf[zone] = Count;
        }

        foreach (ref int region in RegionOf.AsSpan())
            region = region < 0 ? Count++ : region;
        (_firstZone, _zones) = Grouping.GroupBy(RegionOf, Count);
        _rankInRegion = new int[_zones.Length];
        for (int k = 0; k < _zones.Length; k++)
            _rankInRegion[_zones[k]] = k - _firstZone[RegionOf[_zones[k]]];

        IsElastic = new bool[Count];
        for (int zone = 0; zone < RegionOf.Length; zone++)
            IsElastic[RegionOf[zone]] |= market.Zones[zone].Curve != Curve.Fixed;

        var portfolios = new List<Portfolio>();
        foreach (Unit unit in market.Units)
            AddPortfolio(market, portfolios, unit.Firm, unit.Zone);
        foreach (Store store in market.Stores)
            AddPortfolio(market, portfolios, store.Firm, store.Zone);
        Portfolios = [.. portfolios];
    }

    public int Count { get; }

    /// <summary>Each zone's region. The market's own regions come first, and then one for each other zone.</summary>
    public int[] RegionOf { get; }

    /// <summary>Whether each region has a zone with a demand curve.</summary>
    public bool[] IsElastic { get; }

    public Portfolio[] Portfolios { get; }

    /// <summary>How many contracts can have an effect: one for each portfolio in each zone of its region.</summary>
    public int Contracts { get; private set; }

    public ReadOnlySpan<int> ZonesOf(int region) => _zones.AsSpan(_firstZone[region].._firstZone[region + 1]);

    /// <summary>A firm's portfolio in the region of a zone, or <see cref="NoPortfolio"/>.</summary>
    public int FindPortfolio(int firm, int zone) => _portfolioAt.GetValueOrDefault((firm, RegionOf[zone]), NoPortfolio);

    /// <summary>The number of a firm's contract in a zone; <see cref="Contracts"/> if it has nothing in the region.</summary>
    public int FindContract(int firm, int zone)
    {
        int portfolio = FindPortfolio(firm, zone);
        return portfolio == NoPortfolio ? Contracts : Portfolios[portfolio].FirstContract + _rankInRegion[zone];
    }

    private void AddPortfolio(Market market, List<Portfolio> portfolios, int? owner, int zone)
    {
        int region = RegionOf[zone];
        if (owner is not { } firm || !_portfolioAt.TryAdd((firm, region), portfolios.Count))
            return;
        portfolios.Add(new Portfolio(firm, region, Contracts));
        Contracts += ZonesOf(region).Length;
        if ((long)Contracts * market.Periods > MostContracts)
            throw new ArgumentException($"firms × the zones of their regions × periods may be at most {MostContracts}");
    }
}

/// <summary>One firm's units and stores in one region.</summary>
/// <param name="Firm">The firm.</param>
/// <param name="Region">The region.</param>
/// <param name="FirstContract">The number of its contract in the region's first zone. Those of the others follow.</param>
internal readonly record struct Portfolio(int Firm, int Region, int FirstContract);
