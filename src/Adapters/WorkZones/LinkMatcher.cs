using ViRealtime.Adapters.Geography;
using ViRealtime.Adapters.Traffic;

namespace ViRealtime.Adapters.WorkZones;

/// <summary>
/// Finds the links that a line runs along. Each short stretch of the line goes to the nearest link that heads its way, and a
/// link is matched if it gets more than the bit that a neighbour's line would leave on it.
/// </summary>
internal sealed class LinkMatcher
{
    private const double StretchMetres = 10;
    private const double MostStretches = 5_000;
    private const double LeastAlignment = 0.7;
    private const double EnoughMetres = 50;
    private const double NearMetres = 40;

    // A link drawn straight between its nodes strays from the road by a share of its length.
    private const double StrayShare = 0.1;
    private const double FarthestMetres = 200;
    private const double FarthestDegrees = 0.01;

    private readonly Segment[] _segments;
    private readonly double[] _metres;

    public LinkMatcher(RoadNetwork network)
    {
        Position[][] lines = [.. network.Roads.Select((_, link) => network.Line(link) ?? [])];
        _metres = [.. lines.Select(Position.Metres)];
        _segments = [.. lines.SelectMany((line, link) => line.Zip(line.Skip(1), (from, to) => new Segment(link, from, to)))];
    }

    /// <summary>Each matched link, with its length in metres and the share of it that the line covers.</summary>
    public (int Link, double Metres, double Share)[] Match(Position[] line)
    {
        (double west, double east) = (line.Min(point => point.X) - FarthestDegrees, line.Max(point => point.X) + FarthestDegrees);
        (double south, double north) = (line.Min(point => point.Y) - FarthestDegrees, line.Max(point => point.Y) + FarthestDegrees);
        Segment[] nearby = Array.FindAll(_segments, segment => Math.Max(segment.From.X, segment.To.X) >= west && Math.Min(segment.From.X, segment.To.X) <= east
            && Math.Max(segment.From.Y, segment.To.Y) >= south && Math.Min(segment.From.Y, segment.To.Y) <= north);
        double total = Position.Metres(line);
        var covered = new Dictionary<int, double>();
        foreach ((Position from, Position to) in line.Zip(line.Skip(1)))
        {
            Offset heading = to.From(from);
            double stretches = Math.Ceiling(heading.Length / Math.Max(StretchMetres, total / MostStretches));
            for (double along = 0.5; along < stretches; along++)
            {
                var middle = new Position(double.Lerp(from.X, to.X, along / stretches), double.Lerp(from.Y, to.Y, along / stretches));
                if (Nearest(nearby, middle, heading) is { } link)
                    covered[link] = covered.GetValueOrDefault(link) + (heading.Length / stretches);
            }
        }

        return
        [
            .. covered.Where(link => link.Value >= Math.Min(EnoughMetres, Math.Min(total, _metres[link.Key]) / 2))
                .Select(link => (link.Key, _metres[link.Key], Math.Min(link.Value / _metres[link.Key], 1))),
        ];
    }

    private static int? Nearest(Segment[] segments, Position point, Offset heading)
    {
        (int? nearest, double least) = (null, double.PositiveInfinity);
        foreach (Segment segment in segments)
        {
            Offset run = segment.Run, to = point.From(segment.From);
            double along = to.Dot(run) / run.Dot(run), beside = Math.Clamp(along, 0, 1);
            double distance = new Offset(to.East - (beside * run.East), to.North - (beside * run.North)).Length;
            double reach = along == beside ? Math.Clamp(StrayShare * run.Length, NearMetres, FarthestMetres) : NearMetres;
            if (distance < least && distance <= reach && run.Alignment(heading) >= LeastAlignment)
                (nearest, least) = (segment.Link, distance);
        }

        return nearest;
    }

    private readonly record struct Segment(int Link, Position From, Position To)
    {
        public Offset Run { get; } = To.From(From);
    }
}
