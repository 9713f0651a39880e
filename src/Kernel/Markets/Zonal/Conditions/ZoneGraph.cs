using ViRealtime.Memory;

namespace ViRealtime.Markets;

/// <summary>Finds the units and the lines of a zone.</summary>
internal sealed class ZoneGraph
{
    private readonly (int From, int To)[] _ends;
    private readonly int[] _firstUnit;
    private readonly int[] _firstLine;
    private readonly int[] _lines;

    public ZoneGraph(MarketLayout layout)
    {
        _ends = layout.Ends;
        _firstUnit = new int[layout.Zones + 1];
        foreach (Group group in layout.Groups)
            _firstUnit[group.Zone + 1] += group.End - group.Start;
        for (int zone = 0; zone < layout.Zones; zone++)
            _firstUnit[zone + 1] += _firstUnit[zone];

        var zoneOfEnd = new int[2 * layout.Lines];
        for (int line = 0; line < layout.Lines; line++)
            (zoneOfEnd[2 * line], zoneOfEnd[(2 * line) + 1]) = _ends[line];
        (_firstLine, _lines) = Grouping.GroupBy(zoneOfEnd, layout.Zones);
        foreach (ref int end in _lines.AsSpan())
            end /= 2;
    }

    /// <summary>The zone's outputs among the unknowns.</summary>
    public (int Start, int End) UnitsIn(int zone) => (_firstUnit[zone], _firstUnit[zone + 1]);

    /// <summary>The lines that start or end in the zone.</summary>
    public ReadOnlySpan<int> LinesAt(int zone) => _lines.AsSpan(_firstLine[zone].._firstLine[zone + 1]);

    /// <summary>The zone at a line's other end.</summary>
    public int Across(int line, int zone) => _ends[line].From == zone ? _ends[line].To : _ends[line].From;

    /// <summary>Whether a positive flow on the line enters the zone.</summary>
    public bool Enters(int line, int zone) => _ends[line].To == zone;

    /// <summary>Whether the zone has linear demand, and its units and lines could leave it consuming less than nothing.</summary>
    public bool NeedsPremium(MarketData data, int zone) =>
        data.Layout.Curves[zone] != Curve.Isoelastic && LeastConsumption(data, zone) < 0;

    /// <summary>The least that the bounds of its units and lines leave the zone.</summary>
    public double LeastConsumption(MarketData data, int zone)
    {
        double least = 0;
        foreach (double lower in data.Lower[_firstUnit[zone].._firstUnit[zone + 1]])
            least += lower;
        foreach (int line in LinesAt(zone))
            least += Enters(line, zone) ? data.Lower[data.Layout.Units + line] : -data.Upper[data.Layout.Units + line];
        return least;
    }
}
