namespace ViRealtime.Markets;

/// <summary>
/// Tests whether any outputs and flows within their bounds leave no zone consuming less than nothing. Units that must buy, and
/// lines that must carry, can make that impossible.
/// </summary>
/// <remarks>
/// This is a maximum flow problem. Every unit runs at its max, and the zones' deficits are pushed towards the nearest zones with
/// power to spare: the push–relabel method (Goldberg and Tarjan 1988), with a global relabelling before each sweep.
/// </remarks>
internal sealed class Deliveries(MarketData data, ZoneGraph graph)
{
    // A deficit of no more than this fraction of all that must be bought or carried is only rounding.
    private const double Rounding = 1e-12;
    private const int NoLine = -1;

    private readonly MarketLayout _layout = data.Layout;
    private readonly double[] _flow = new double[data.Layout.Lines];
    private readonly double[] _spare = new double[data.Layout.Zones];
    private readonly int[] _feeder = new int[data.Layout.Zones];
    private readonly ZoneSearch _search = new(data.Layout.Zones);
    private double _negligible;

    /// <summary>A shortfall or a congested line, or else an isoelastic zone for which nothing is left; null if none.</summary>
    public Obstacle? FindObstacle()
    {
        Start();
        do
        {
            SearchFromSpare();
        }
        while (PushDeficits());

        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (_spare[zone] < -_negligible)
                return IslandCapacity(zone) < -_negligible ? new Obstacle(ObstacleKind.Shortfall, zone) : Bottleneck(zone);
        }

        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (_layout.Curves[zone] == Curve.Isoelastic && !_search.Has(zone))
                return new Obstacle(ObstacleKind.NoSupply, zone);
        }

        return null;
    }

    private void Start()
    {
        double forced = 0;
        foreach (double upper in data.Upper[.._layout.Units])
            forced -= double.MinNative(upper, 0);
        for (int zone = 0; zone < _layout.Zones; zone++)
            _spare[zone] = Capacity(zone);
        for (int line = 0; line < _layout.Lines; line++)
        {
            _flow[line] = Math.Clamp(0, data.Lower[_layout.Units + line], data.Upper[_layout.Units + line]);
            _spare[_layout.Ends[line].From] -= _flow[line];
            _spare[_layout.Ends[line].To] += _flow[line];
            forced += Math.Abs(_flow[line]);
        }

        _negligible = Rounding * forced;
    }

    // Lists the zones that spare power can reach, nearest first, each with the line by which it would come.
    private void SearchFromSpare()
    {
        _search.Clear();
        Array.Fill(_feeder, NoLine);
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            if (_spare[zone] > 0)
                _search.TryAdd(zone);
        }

        while (_search.TryNext(out int zone))
        {
            foreach (int line in graph.LinesAt(zone))
            {
                int neighbour = graph.Across(line, zone);
                if (RoomInto(neighbour, line) > 0 && _search.TryAdd(neighbour))
                    _feeder[neighbour] = line;
            }
        }
    }

    // Goes from the furthest zone to the nearest, so that a deficit can travel its whole way. Returns whether any moved.
    private bool PushDeficits()
    {
        bool hasMoved = false;
        ReadOnlySpan<int> reached = _search.Found;
        for (int i = reached.Length - 1; i >= 0; i--)
        {
            int zone = reached[i], line = _feeder[zone];
            if (line == NoLine || _spare[zone] >= 0)
                continue;
            double room = RoomInto(zone, line), amount = Math.Min(-_spare[zone], room);
            double flow = _flow[line] + (graph.Enters(line, zone) ? amount : -amount);
            _flow[line] = amount == room ? BoundInto(zone, line) : flow;
            _spare[zone] += amount;
            _spare[graph.Across(line, zone)] -= amount;
            hasMoved = true;
        }

        return hasMoved;
    }

    private double IslandCapacity(int start)
    {
        double capacity = 0;
        _search.StartAt(start);
        while (_search.TryNext(out int zone))
        {
            capacity += Capacity(zone);
            foreach (int line in graph.LinesAt(zone))
            {
                if (IsInService(line))
                    _search.TryAdd(graph.Across(line, zone));
            }
        }

        return capacity;
    }

    // The zones that could send more to one in deficit have nothing to spare, and every line into them is at its bound. Of
    // these lines, the one that brings the least is named: it may even be forced to carry power away.
    private Obstacle Bottleneck(int start)
    {
        _search.StartAt(start);
        while (_search.TryNext(out int zone))
        {
            foreach (int line in graph.LinesAt(zone))
            {
                if (RoomInto(zone, line) > 0)
                    _search.TryAdd(graph.Across(line, zone));
            }
        }

        var found = new Obstacle(ObstacleKind.Shortfall, start);
        double least = double.PositiveInfinity;
        foreach (int zone in _search.Found)
        {
            foreach (int line in graph.LinesAt(zone))
            {
                double inflow = graph.Enters(line, zone) ? _flow[line] : -_flow[line];
                if (inflow >= least || !IsInService(line) || _search.Has(graph.Across(line, zone)))
                    continue;
                least = inflow;
                found = new Obstacle(ObstacleKind.Congestion, line);
            }
        }

        return found;
    }

    private double Capacity(int zone)
    {
        (int start, int end) = graph.UnitsIn(zone);
        double capacity = 0;
        foreach (double upper in data.Upper[start..end])
            capacity += upper;
        return capacity;
    }

    private bool IsInService(int line) => data.Column(data.Places.Outage)[line] == 0;

    // The flow at which a line brings a zone the most.
    private double BoundInto(int zone, int line) => (graph.Enters(line, zone) ? data.Upper : data.Lower)[_layout.Units + line];

    private double RoomInto(int zone, int line) =>
        graph.Enters(line, zone) ? BoundInto(zone, line) - _flow[line] : _flow[line] - BoundInto(zone, line);
}
