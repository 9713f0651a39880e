namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>Where on the roads an event or a detector is: along a path, between some points, or at one.</summary>
/// <param name="Points">Its points, in the direction of travel.</param>
internal sealed record RoadPlace(params Position[] Points)
{
    // A place that is shorter than this has no direction of its own.
    private const double PointMetres = 2;

    /// <summary>Whether the points trace the road. If not, they are only places on it, such as the two ends.</summary>
    public bool IsPath { get; init; }

    /// <summary>The direction of travel, which tells the links at a single point apart; null if it is not known.</summary>
    public Heading? Heading { get; init; }

    /// <summary>Whether the opposite direction is meant too.</summary>
    public bool IsBothWays { get; init; }

    /// <summary>Whether it is on a slip road or another side carriageway, which a coarse network may not have.</summary>
    public bool IsOnBranch { get; init; }

    public string[] RoadNames { get; init; } = [];

    public bool IsPoint => Points is [_] || Position.Metres(Points) < PointMetres;

    /// <summary>Whether it leaves open which direction it is for.</summary>
    public bool LacksDirection => Heading is null && !IsBothWays && IsPoint;

    public RoadPlace Reversed() => this with { Points = [.. Enumerable.Reverse(Points)] };

    /// <summary>The place that was meant if its longitudes and latitudes have been mixed up.</summary>
    public RoadPlace WithAxesSwapped() =>
        this with { Points = Array.ConvertAll(Points, point => new Position(point.Y, point.X)) };

    /// <summary>The cosine of the angle between a heading and the way from its first point to its last.</summary>
    public double AlignmentWith(Heading heading) => Points[^1].From(Points[0]).Alignment(heading.Step);
}
