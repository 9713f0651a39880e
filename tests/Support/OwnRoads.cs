using System.Text;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Models.Traffic;

namespace ViRealtime.Tests.Support;

/// <summary>
/// A network made of a feed's own places. Each is a two-way road with a link for each of its straight pieces, a road that crosses
/// it, and one that runs beside it.
/// </summary>
internal sealed class OwnRoads : IDisposable
{
    // About 30 m and 100 m.
    private const double Beside = 0.0003;
    private const double Arm = 0.001;

    private readonly Hamlet _hamlet = new();
    private readonly Dictionary<Position, int> _nodes = [];
    private readonly OrderedDictionary<(Position From, Position To), bool> _links = [];

    public OwnRoads(IEnumerable<RoadPlace> places)
    {
        foreach (Position[] line in places.Select(LineOf))
        {
            Position across = new(line[0].Y - line[^1].Y, line[^1].X - line[0].X);
            Position Shifted(Position point, double degrees) => Moved(point, across, degrees);
            AddRoad(line);
            AddRoad([Shifted(line[0], -Arm), Shifted(line[0], Arm)]);
            AddRoad([.. line.Select(point => Shifted(point, Beside))]);
        }
    }

    public TrafficModel Load()
    {
        var nodes = new StringBuilder("node_id,x_coord,y_coord\n");
        foreach ((Position point, int node) in _nodes)
            nodes.AppendLine(FormattableString.Invariant($"{node},{point.X},{point.Y}"));
        var links = new StringBuilder("from_node_id,to_node_id,directed,free_speed,capacity\n");
        foreach ((Position from, Position to) in _links.Keys)
            links.AppendLine(FormattableString.Invariant($"{_nodes[from]},{_nodes[to]},1,60,900"));
        return _hamlet.With("node.csv", nodes.ToString()).With("link.csv", links.ToString()).With("demand.csv", null)
            .Load(new Adapters.ModelOptions { NeedsDemand = false });
    }

    /// <summary>Whether most of some links are a place's own, in its direction or, if it is for both, in each.</summary>
    public bool IsRight(RoadPlace place, int[] links)
    {
        Position[] line = LineOf(place);
        int CountOn(IEnumerable<(Position, Position)> pieces) => pieces.Select(_links.IndexOf).Intersect(links).Count();
        int forwards = CountOn(line.Zip(line.Skip(1)));
        int backwards = CountOn(line.Skip(1).Zip(line));
        bool isForBoth = place.IsBothWays || place.LacksDirection;
        return forwards > 0 && (backwards > 0) == isForBoth && 2 * (forwards + backwards) > links.Length;
    }

    public void Dispose() => _hamlet.Dispose();

    private static Position Moved(Position point, Position way, double degrees)
    {
        double scale = degrees / Math.Max(double.Hypot(way.X, way.Y), 1e-12);
        return new Position(point.X + (scale * way.X), point.Y + (scale * way.Y));
    }

    private static Position[] LineOf(RoadPlace place)
    {
        if (!place.IsPoint)
            return place.Points;
        Offset step = place.Heading?.Step ?? new Offset(0, 1);
        Position way = new(step.East / Math.Cos(double.DegreesToRadians(place.Points[0].Y)), step.North);
        return [Moved(place.Points[0], way, -Arm), Moved(place.Points[0], way, Arm)];
    }

    private void AddRoad(Position[] line)
    {
        foreach ((Position from, Position to) in line.Zip(line.Skip(1)).Where(piece => piece.First != piece.Second))
        {
            _nodes.TryAdd(from, _nodes.Count + 1);
            _nodes.TryAdd(to, _nodes.Count + 1);
            _links.TryAdd((from, to), true);
            _links.TryAdd((to, from), true);
        }
    }
}
