using ViRealtime.Simd;

namespace ViRealtime.Markets;

/// <summary>
/// The shape of a market, which no update changes. The unknowns are the outputs, then the flows, then the shadow prices.
/// Units are sorted into <i>groups</i>: those of one firm in one zone, or a zone's price takers.
/// </summary>
internal sealed class MarketLayout
{
    public const int MostUnits = 2_000_000;
    public const int MostZones = 1_000;
    public const int MostLines = 100_000;
    public const int MostLimits = 200;
    public const int MostWeights = 50_000_000;

    private readonly Dictionary<(int Firm, int Zone), int> _groupAt = [];

    public MarketLayout(Market market)
    {
        (Zones, Units, Firms, Lines, Limits) = (market.Zones.Count, market.Units.Count, market.Firms.Count, market.Lines.Count, market.Limits.Count);
        Guard.That(Zones is >= 1 and <= MostZones, $"a market needs from 1 to {MostZones} zones");
        Guard.That(Units <= MostUnits && Lines <= MostLines && Limits <= MostLimits, $"the limits are {MostUnits} units, {MostLines} lines and {MostLimits} shared limits");
        Guard.That((long)Units * Limits <= MostWeights, $"units × shared limits may be at most {MostWeights}");
        Guard.That(market.Units.All(unit => (uint)unit.Zone < Zones && (unit.Firm is null || (uint)unit.Firm < Firms)), "a unit's zone or firm does not exist");
        Guard.That(market.Lines.All(line => (uint)line.From < Zones && (uint)line.To < Zones && line.From != line.To), "a line must join two different zones");

        Curves = [.. market.Zones.Select(demand => demand.Curve)];
        Ends = [.. market.Lines.Select(line => (line.From, line.To))];
        Unit[] units = [.. market.Units];
        UnitAt = [.. Enumerable.Range(0, Units).OrderBy(unit => (units[unit].Zone, units[unit].Firm ?? -1))];
        (PositionOf, GroupOf) = (new int[Units], new int[Width]);
        var groups = new List<Group>();
        foreach ((int position, int unit) in UnitAt.Index())
        {
            if (_groupAt.TryAdd((units[unit].Firm ?? -1, units[unit].Zone), groups.Count))
                groups.Add(new Group(units[unit].Zone, units[unit].Firm ?? -1, position, 0));
            groups[^1] = groups[^1] with { End = position + 1 };
            (PositionOf[unit], GroupOf[position]) = (position, groups.Count - 1);
        }

        Groups = [.. groups];
        GroupOf.AsSpan(Units).Fill(Groups.Length);
    }

    public int Zones { get; }

    public int Units { get; }

    public int Firms { get; }

    public int Lines { get; }

    public int Limits { get; }

    public int FirstLimit => Units + Lines;

    /// <summary>The number of unknowns.</summary>
    public int Size => FirstLimit + Limits;

    /// <summary><see cref="Size"/> padded to whole <see cref="Lanes"/>, of which there is always one.</summary>
    public int Width => Lanes.BlocksFor(Math.Max(Size, 1)) * Lanes.Count;

    public Curve[] Curves { get; }

    public (int From, int To)[] Ends { get; }

    public Group[] Groups { get; }

    /// <summary>Each unknown's group; one past the last group for all but outputs.</summary>
    public int[] GroupOf { get; }

    /// <summary>For each output among the unknowns, its unit's position in the market.</summary>
    public int[] UnitAt { get; }

    /// <summary>The inverse of <see cref="UnitAt"/>.</summary>
    public int[] PositionOf { get; }

    /// <summary>A firm's group in a zone; one past the last group if it has no unit there.</summary>
    public int FindGroup(int firm, int zone) => _groupAt.GetValueOrDefault((firm, zone), Groups.Length);
}

/// <summary>The outputs from <paramref name="Start"/> up to <paramref name="End"/>. The price takers' firm is −1.</summary>
internal readonly record struct Group(int Zone, int Firm, int Start, int End);
