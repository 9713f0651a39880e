using ViRealtime.Adapters.Formats.Geography;

namespace ViRealtime.Adapters.Models.Traffic.Matching;

/// <summary>The nearest place to a point on a <see cref="Segment"/>.</summary>
/// <param name="Segment">The segment.</param>
/// <param name="Distance">How far the point lies from it, in metres.</param>
/// <param name="MetresAlong">How far along the link that place is.</param>
/// <param name="IsAbreast">Whether the point lies beside the segment, and not beyond one of its ends.</param>
internal readonly record struct Snap(Segment Segment, double Distance, double MetresAlong, bool IsAbreast)
{
    public int Link => Segment.Link;
}

/// <summary>A straight piece of a link.</summary>
internal sealed class Segment
{
    // A point that is this near to a piece may be on it.
    private const double NearMetres = 40;

    // A link drawn straight between its nodes strays from the road by a share of its length.
    private const double StrayShare = 0.1;
    private const double FarthestMetres = 200;

    private readonly Position _from;
    private readonly GroundScale _scale;
    private readonly double _metresBefore;
    private readonly double _reach;

    /// <param name="link">The link.</param>
    /// <param name="from">Where the piece starts.</param>
    /// <param name="to">Where it ends.</param>
    /// <param name="scale">What turns coordinates near its start into metres.</param>
    /// <param name="metresBefore">How much of the link lies before it.</param>
    public Segment(int link, Position from, Position to, GroundScale scale, double metresBefore)
    {
        Link = link;
        _from = from;
        _scale = scale;
        _metresBefore = metresBefore;
        Offset run = scale.Between(from, to);
        Metres = run.Length;
        Heading = new Offset(run.East / Metres, run.North / Metres);
        _reach = Math.Clamp(StrayShare * Metres, NearMetres, FarthestMetres);
        Reach = scale.BoxAround(from, to, _reach);
    }

    public int Link { get; }

    public double Metres { get; }

    /// <summary>A step of one metre along it.</summary>
    public Offset Heading { get; }

    /// <summary>A box that holds every point which may be on it.</summary>
    public BoundingBox Reach { get; }

    /// <summary>The nearest place to a point; null if the point is too far away to be on the piece.</summary>
    public Snap? Project(Position point)
    {
        Offset to = _scale.Between(_from, point);
        double along = to.Dot(Heading);
        double beside = Math.Clamp(along, 0, Metres);
        var away = new Offset(to.East - (beside * Heading.East), to.North - (beside * Heading.North));
        double distance = Math.Sqrt(away.Dot(away));
        bool isAbreast = along == beside;
        return distance <= (isAbreast ? _reach : NearMetres) ? new Snap(this, distance, _metresBefore + beside, isAbreast) : null;
    }
}
