using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.LinearAlgebra;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic.Matching;

/// <summary>How a link's name compares with a place's.</summary>
internal enum NameMatch
{
    Same,

    /// <summary>One of the two has no name.</summary>
    Unknown,
    Different,
}

/// <summary>
/// The links of a network that an event or a detector can lie on: its roads, without paths, rails and the connectors of zones.
/// It never changes, so any thread may use it.
/// </summary>
internal sealed class RoadMap
{
    // Coordinates that are no degrees may be in any unit. They are scaled to give the median link this length, so that a point
    // may lie a tenth of that link from its road.
    private const double MetresInMedianLink = 400;

    private readonly RoadNetwork _network;
    private readonly SegmentTree _segments;
    private readonly double[] _metres;
    private readonly string[][] _names;
    private readonly ILookup<int, int> _leaving;

    public RoadMap(RoadNetwork network)
    {
        _network = network;
        Position[][] lines = [.. network.Roads.Select((_, link) => network.Line(link) ?? [])];
        int[] roads = FindRoads(network, lines);
        GroundScale? plane = network.IsInDegrees ? null : ScaleOfPlane(roads.Select(link => lines[link]));
        _metres = new double[lines.Length];
        var segments = new List<Segment>();
        foreach (int link in roads)
            _metres[link] = AddSegments(link, lines[link], plane, segments);
        _names = [.. network.Roads.Select(road => RoadName.Keys(road.Name).ToArray())];
        _segments = new SegmentTree(segments);
        _leaving = roads.ToLookup(link => network.Roads[link].From);
    }

    /// <summary>A road's length on the ground; 0 for any other link.</summary>
    public double Metres(int link) => _metres[link];

    /// <summary>The roads that start where a link ends.</summary>
    public IEnumerable<int> After(int link) => _leaving[_network.Roads[link].To];

    /// <param name="link">The link.</param>
    /// <param name="keys">A place's names, as <see cref="RoadName.Keys"/> gives them.</param>
    public NameMatch CompareName(int link, string[] keys)
    {
        if (keys is [] || _names[link] is [])
            return NameMatch.Unknown;
        return _names[link].AsSpan().ContainsAny(keys) ? NameMatch.Same : NameMatch.Different;
    }

    /// <inheritdoc cref="SegmentTree.Find"/>
    public void Find(Position point, List<Snap> snaps) => _segments.Find(point, snaps);

    // A link at a centroid is a connector unless its type or its name says otherwise, or the network has no other kind.
    private static int[] FindRoads(RoadNetwork network, Position[][] lines)
    {
        Link[] links = network.Problem.Links.ToArray();
        int[] open =
        [
            .. Enumerable.Range(0, lines.Length)
                .Where(link => lines[link] is not [] && !links[link].Closed && network.Roads[link].Role != RoadRole.Connector),
        ];
        int[] roads = Array.FindAll(open, link => network.Roads[link] is { Role: RoadRole.Road } or { Name: not null }
            || Math.Min(links[link].From, links[link].To) >= network.Problem.FirstThroughNode);
        return roads is [] ? open : roads;
    }

    private static GroundScale ScaleOfPlane(IEnumerable<Position[]> lines)
    {
        double[] lengths =
        [
            .. lines.Select(line => line.Zip(line.Skip(1), (from, to) => double.Hypot(to.X - from.X, to.Y - from.Y)).Sum())
                .Where(length => length > 0),
        ];
        double metresInUnit = lengths is [] ? 1 : MetresInMedianLink / Median.Of(lengths);
        return new GroundScale(metresInUnit, metresInUnit, IsDegrees: false);
    }

    /// <summary>Adds the pieces of a link, and returns its length.</summary>
    private static double AddSegments(int link, Position[] line, GroundScale? plane, List<Segment> segments)
    {
        double metres = 0;
        for (int end = 1; end < line.Length; end++)
        {
            Position start = line[end - 1];
            var segment = new Segment(link, start, line[end], plane ?? GroundScale.OfDegreesAt(start), metres);
            if (segment.Metres > 0)
                segments.Add(segment);
            metres += segment.Metres;
        }

        return metres;
    }
}
