using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>The sets of zones that lines in service join, found by union–find. Each is named by its first zone.</summary>
internal sealed class Islands(BufferPool pool, MarketData data)
{
    private readonly Buffer<int> _first = pool.Rent<int>(data.Layout.Zones);

    public int this[int zone] => _first[zone];

    /// <param name="byAngles">Whether only lines with a reactance count.</param>
    public void Find(bool byAngles)
    {
        MarketLayout layout = data.Layout;
        Span<double> outage = data.Column(data.Places.Outage);
        for (int zone = 0; zone < layout.Zones; zone++)
            _first[zone] = zone;
        for (int line = 0; line < layout.Lines; line++)
        {
            if (outage[line] != 0 || (byAngles && !layout.HasReactance[line]))
                continue;
            DisjointSets.Join(_first, layout.Ends[line].From, layout.Ends[line].To);
        }

        for (int zone = 0; zone < layout.Zones; zone++)
            _first[zone] = _first[_first[zone]];
    }
}
