using ViRealtime.Adapters.Formats.Geography;

namespace ViRealtime.Adapters.Models.Traffic.Matching;

/// <summary>A link that a place lies on.</summary>
/// <param name="Link">The link.</param>
/// <param name="Metres">Its length on the ground.</param>
/// <param name="Share">The share of it that the place covers; 0 for one point.</param>
internal readonly record struct LinkMatch(int Link, double Metres, double Share)
{
    private const double MinutesForMetreAtOneKilometreAnHour = 0.06;

    /// <summary>The minutes that the whole link takes at a speed in km/h.</summary>
    public double MinutesAt(double speed) => MinutesForMetreAtOneKilometreAnHour * Metres / speed;
}

/// <summary>Finds the links that one place lies on, whether it comes as a path, as its two ends, or as one point.</summary>
internal sealed class LinkMatcher
{
    // A line is matched in stretches. Shorter ones follow it more closely, and each costs a search among the links nearby. So a
    // very long line gets longer stretches.
    private const double StretchMetres = 10;
    private const double MostStretches = 5_000;

    // Cosines: a path or a bearing must run within 45° of its link, and a nominal direction such as "northbound" within 70°.
    private const double LeastAlignment = 0.7;
    private const double LeastNominalAlignment = 0.35;

    // A link counts as this much further off, times 1 − the cosine of its angle with a bearing. That is 9 m at 45°, so that at a
    // fork the bearing outweighs the few metres by which a position is usually wrong.
    private const double AskewMetres = 30;

    // Within this, a road is as good as straight.
    private const double StraightMetres = 100;

    // A link is matched if a place covers this much of it, or half of the shorter of the two. A place that covers less is taken
    // to lie on the next link, and only to overhang this one.
    private const double EnoughMetres = 50;

    // A link counts as this much further off if its name differs from the place's, or if either has none. The second is small,
    // because a ramp often has no name, and must not lose its own events to the motorway beside it.
    private const double OtherNameMetres = 20;
    private const double NoNameMetres = 3;

    // The two carriageways of a road lie within this of each other.
    private const double CarriagewayMetres = 30;

    // A slip road starts on its motorway and soon leaves it. Unless this share of it lies this close to some link, the network
    // does not have it, and closing it must not close the motorway.
    private const double BranchMetres = 15;
    private const double LeastShareOfBranch = 0.7;

    // Two links whose distances from a point differ by less than this cannot be told apart by it.
    private const double TieMetres = 1;

    private readonly RoadMap _map;
    private readonly RoadPlace _place;
    private readonly string[] _names;
    private readonly List<Snap> _snaps = [];

    private LinkMatcher(RoadMap map, RoadPlace place)
    {
        _map = map;
        _place = place;
        _names = [.. place.RoadNames.SelectMany(RoadName.Keys)];
    }

    /// <summary>The links of some places, which are in degrees. A point with no heading gets both directions.</summary>
    public static LinkMatch[] Match(RoadMap map, params IEnumerable<RoadPlace> places)
    {
        IEnumerable<RoadPlace> BothWays(RoadPlace place) => place is { IsBothWays: true, IsPoint: false }
            ? [place, place.Reversed()]
            : [place];

        var shares = new OrderedDictionary<int, double>();
        foreach (LinkMatch match in places.SelectMany(BothWays).SelectMany(place => new LinkMatcher(map, place).Match()))
            shares[match.Link] = Math.Min(shares.GetValueOrDefault(match.Link) + match.Share, 1);
        return [.. shares.Select(link => new LinkMatch(link.Key, map.Metres(link.Key), link.Value))];
    }

    /// <summary>The link that fits a place's first point best, and then any others that fit it as well.</summary>
    public static int[] Candidates(RoadMap map, RoadPlace place)
    {
        var matcher = new LinkMatcher(map, place);
        if (matcher.NearestToPoint() is not var (best, least))
            return [];

        // A point beside one link is not on the link before or after it, however near the node is.
        IEnumerable<Snap> rivals = matcher._snaps
            .Where(snap => (snap.IsAbreast || !best.IsAbreast) && matcher.Remoteness(snap, place.Heading) < least + TieMetres);
        return [.. rivals.Select(snap => snap.Link).Order().Prepend(best.Link).Distinct()];
    }

    private IEnumerable<LinkMatch> Match()
    {
        if (_place.IsPoint)
            return AtPoint().Select(link => new LinkMatch(link, _map.Metres(link), 0));

        Position[] points = _place.Points;
        double total = Position.Metres(points);
        Dictionary<int, double> covered = _place.IsPath ? Along(points) : Between(points);

        // Some producers give just the two ends as a line, which then leaves a road that curves.
        if (_place is { IsPath: true, Points: [_, _] } && covered.Values.Sum() < total / 2 && !_place.IsOnBranch)
        {
            Dictionary<int, double> route = Between(points);
            if (route.Count > 0)
                covered = route;
        }

        var matches = new List<LinkMatch>();
        foreach ((int link, double metres) in covered)
        {
            double length = _map.Metres(link);
            double enough = Math.Min(EnoughMetres, Math.Min(total, length) / 2);
            if (metres >= enough && metres > 0)
                matches.Add(new LinkMatch(link, length, metres / length));
        }

        return matches;
    }

    private int[] AtPoint()
    {
        if (NearestToPoint() is not var (nearest, remoteness))
            return [];
        if (_place is { Heading: not null, IsBothWays: false })
            return [nearest.Link];

        Offset forwards = nearest.Segment.Heading;
        var backwards = new Heading(new Offset(-forwards.East, -forwards.North), IsNominal: false);
        return Nearest(backwards) is var (opposite, other) && other <= remoteness + CarriagewayMetres
            && opposite.Link != nearest.Link
            ? [nearest.Link, opposite.Link]
            : [nearest.Link];
    }

    private (Snap Snap, double Remoteness)? NearestToPoint()
    {
        _map.Find(_place.Points[0], _snaps);
        if (_place.IsOnBranch)
            _snaps.RemoveAll(snap => snap.Distance > BranchMetres);
        return Nearest(_place.Heading);
    }

    // Each short stretch of the line goes to the nearest link that heads its way. The result is the metres on each link.
    private Dictionary<int, double> Along(Position[] line)
    {
        double total = Position.Metres(line);
        double stretchMetres = Math.Max(StretchMetres, total / MostStretches);
        double closelyFollowed = 0;
        var covered = new Dictionary<int, double>();
        foreach ((Position from, Position to) in line.Zip(line.Skip(1)))
        {
            if (Heading.Between(from, to) is not { } heading)
                continue;
            double metres = to.From(from).Length;
            double stretches = Math.Ceiling(metres / stretchMetres);
            for (double along = 0.5; along < stretches; along++)
            {
                double share = along / stretches;
                _map.Find(new Position(double.Lerp(from.X, to.X, share), double.Lerp(from.Y, to.Y, share)), _snaps);
                if (Nearest(heading with { IsNominal = false }) is not var (snap, _))
                    continue;
                covered[snap.Link] = covered.GetValueOrDefault(snap.Link) + (metres / stretches);
                if (snap.Distance <= BranchMetres)
                    closelyFollowed += metres / stretches;
            }
        }

        return _place.IsOnBranch && closelyFollowed < LeastShareOfBranch * total ? [] : covered;
    }

    private Dictionary<int, double> Between(Position[] points)
    {
        var covered = new Dictionary<int, double>();
        foreach ((Position from, Position to) in points.Zip(points.Skip(1)))
        {
            foreach ((int link, double metres) in Leg(from, to))
                covered[link] = covered.GetValueOrDefault(link) + metres;
        }

        return covered;
    }

    private IEnumerable<KeyValuePair<int, double>> Leg(Position from, Position to)
    {
        if (to.From(from).Length <= StraightMetres)
            return Along([from, to]);
        double reach = _place.IsOnBranch ? BranchMetres : double.PositiveInfinity;
        if (new RouteSearch(_map, _names, reach).Find(from, to) is { } route)
            return route;

        // If an end lies beyond the network, the straight line is trusted only where it follows a road of the right name.
        return Along([from, to]).Where(link => _map.CompareName(link.Key, _names) == NameMatch.Same);
    }

    /// <summary>The best of the snaps that were found last. Of equals, it is the first link of the network.</summary>
    private (Snap Snap, double Remoteness)? Nearest(Heading? heading)
    {
        (Snap Snap, double Remoteness)? nearest = null;
        double least = double.MaxValue;
        foreach (Snap snap in _snaps)
        {
            if (snap.Distance > least)
                continue;
            double remoteness = Remoteness(snap, heading);
            if (remoteness < least || (remoteness == least && snap.Link < nearest?.Snap.Link))
            {
                nearest = (snap, remoteness);
                least = remoteness;
            }
        }

        return nearest;
    }

    /// <summary>A snap's distance, with what its name and its angle add; infinite if it heads another way.</summary>
    private double Remoteness(Snap snap, Heading? heading)
    {
        double askew = 0;
        if (heading is { } way)
        {
            double alignment = snap.Segment.Heading.Dot(way.Step);
            if (alignment < (way.IsNominal ? LeastNominalAlignment : LeastAlignment))
                return double.PositiveInfinity;
            askew = way.IsNominal ? 0 : AskewMetres * Math.Max(1 - alignment, 0);
        }

        return snap.Distance + askew + _map.CompareName(snap.Link, _names) switch
        {
            NameMatch.Different => OtherNameMetres,
            NameMatch.Unknown => NoNameMetres,
            NameMatch.Same => 0,
        };
    }
}
