using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The shape of a market, which no update changes. A period's unknowns are the outputs, the flows and then the shadow prices.
/// Units are sorted into <i>groups</i>: those of one firm in one zone, or a zone's price takers.
/// </summary>
internal sealed class MarketLayout
{
    // Exchanges commonly allow ten steps, so a unit that began with fewer can be offered again with that many.
    public const int LeastOfferRoom = 10;

    private readonly Dictionary<(int Firm, int Zone), int> _groupAt = [];

    public MarketLayout(Market market)
    {
        Zones = market.Zones.Count;
        Units = market.Units.Count;
        Firms = market.Firms.Count;
        Lines = market.Lines.Count;
        Limits = market.Limits.Count;
        Stores = market.Stores.Count;
        Periods = market.Periods;
        IsZonal = MarketShape.Check(market) is null;

        HasReactance = [.. market.Lines.Select(line => line.Reactance is not null)];
        StoreAt = [.. market.Stores.Select(store => (store.Zone, store.Firm ?? Group.NoFirm))];
        Regions = new MarketRegions(market);
        FirstOffer = new int[Units + 1];
        for (int unit = 0; unit < Units; unit++)
        {
            int room = market.Units[unit].Offers is { } offers ? Math.Max(offers.Count, LeastOfferRoom) : 0;
            FirstOffer[unit + 1] = FirstOffer[unit] + room;
        }

        Curves = [.. market.Zones.Select(demand => demand.Curve)];
        Ends = [.. market.Lines.Select(line => (line.From, line.To))];
        (int Zone, int Firm)[] keys = [.. market.Units.Select(unit => (unit.Zone, unit.Firm ?? Group.NoFirm))];
        UnitAt = [.. Enumerable.Range(0, Units).OrderBy(unit => keys[unit])];
        PositionOf = new int[Units];
        GroupOf = new int[Width];
        var groups = new List<Group>();
        foreach ((int position, int unit) in UnitAt.Index())
        {
            (int zone, int firm) = keys[unit];
            if (_groupAt.TryAdd((firm, zone), groups.Count))
                groups.Add(new Group(zone, firm, position, 0));
            groups[^1] = groups[^1] with { End = position + 1 };
            PositionOf[unit] = position;
            GroupOf[position] = groups.Count - 1;
        }

        Groups = [.. groups];
        GroupOf.AsSpan(Units).Fill(Groups.Length);
    }

    public int Zones { get; }

    public int Units { get; }

    public int Firms { get; }

    public int Lines { get; }

    public int Limits { get; }

    public int Stores { get; }

    public int Periods { get; }

    /// <summary>
    /// Whether it has one period, and no fixed demand, region, reactance, offer, ramp, store or limit on flows. Only such a
    /// market may have curved demand and costs. Any other is a <i>grid</i> market, whose equilibrium solves a quadratic program.
    /// </summary>
    public bool IsZonal { get; }

    public MarketRegions Regions { get; }

    /// <summary>Whether each line is under DC power flow.</summary>
    public bool[] HasReactance { get; }

    /// <summary>Each store's zone, and its firm or <see cref="Group.NoFirm"/>.</summary>
    public (int Zone, int Firm)[] StoreAt { get; }

    /// <summary>Where each unit's room for offers starts, in the market's order, and where the last one ends.</summary>
    public int[] FirstOffer { get; }

    /// <summary>The position of the first shadow price among the unknowns.</summary>
    public int FirstLimit => Units + Lines;

    /// <summary>The position of the first zone's premium over its demand curve, which only a zonal market has.</summary>
    public int FirstPremium => FirstLimit + Limits;

    /// <summary>The number of unknowns.</summary>
    public int Size => FirstPremium + (IsZonal ? Zones : 0);

    /// <summary><see cref="Size"/> padded to whole <see cref="Lanes"/>, and to at least one. The padding is fixed at 0.</summary>
    public int Width => Lanes.BlocksFor(Math.Max(Size, 1)) * Lanes.Count;

    /// <summary>The form of each zone's demand.</summary>
    public Curve[] Curves { get; }

    /// <summary>Each line's zones.</summary>
    public (int From, int To)[] Ends { get; }

    /// <summary>The groups, by zone and then by firm.</summary>
    public Group[] Groups { get; }

    /// <summary>Each unknown's group; for an unknown that is not an output, one past the last group.</summary>
    public int[] GroupOf { get; }

    /// <summary>For each output among the unknowns, its unit's position in the market.</summary>
    public int[] UnitAt { get; }

    /// <summary>The inverse of <see cref="UnitAt"/>.</summary>
    public int[] PositionOf { get; }

    /// <summary>A firm's group in a zone; one past the last group if it has no unit there.</summary>
    public int FindGroup(int firm, int zone) => _groupAt.GetValueOrDefault((firm, zone), Groups.Length);

    public int CountOf(MarketTable table) => table switch
    {
        MarketTable.Zones => Zones,
        MarketTable.Units => Units,
        MarketTable.Lines => Lines,
        MarketTable.Firms => Firms,
        MarketTable.Limits => Limits,
        MarketTable.Stores => Stores,
        MarketTable.Market => 1,
    };
}

/// <summary>One firm's units in one zone: the outputs from <paramref name="Start"/> up to <paramref name="End"/>.</summary>
internal readonly record struct Group(int Zone, int Firm, int Start, int End)
{
    /// <summary>The firm of a zone's price takers, the competitive fringe.</summary>
    public const int NoFirm = -1;
}
