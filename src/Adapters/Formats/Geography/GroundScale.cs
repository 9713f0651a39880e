namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>The metres in one unit of each coordinate, near some place.</summary>
/// <param name="East">The metres in a unit of X.</param>
/// <param name="North">The metres in a unit of Y.</param>
/// <param name="IsDegrees">Whether X is a longitude, so that 180 and −180 are the same.</param>
internal readonly record struct GroundScale(double East, double North, bool IsDegrees)
{
    /// <summary>A degree of a great circle, on a sphere with the Earth's mean radius of 6,371 km.</summary>
    private const double MetresInDegree = 111_195;

    private const double HalfCircle = 180;

    /// <summary>The scale of longitudes and latitudes. Meridians draw together by the cosine of the latitude.</summary>
    public static GroundScale OfDegreesAt(Position place) =>
        new(MetresInDegree * Math.Cos(double.DegreesToRadians(place.Y)), MetresInDegree, IsDegrees: true);

    /// <summary>The step from one point to another. It takes the short way across the 180th meridian.</summary>
    public Offset Between(Position from, Position to)
    {
        double x = to.X - from.X;
        if (IsDegrees && Math.Abs(x) > HalfCircle)
            x = Math.IEEERemainder(x, 2 * HalfCircle);
        return new Offset(x * East, (to.Y - from.Y) * North);
    }

    /// <summary>The box that holds all within some metres of a straight line.</summary>
    public BoundingBox BoxAround(Position from, Position to, double metres)
    {
        var box = new BoundingBox(
            Math.Min(from.X, to.X) - (metres / East),
            Math.Min(from.Y, to.Y) - (metres / North),
            Math.Max(from.X, to.X) + (metres / East),
            Math.Max(from.Y, to.Y) + (metres / North));
        bool wraps = IsDegrees && (box.West < -HalfCircle || box.East > HalfCircle || box.East - box.West > HalfCircle);
        return wraps ? box with { West = -HalfCircle, East = HalfCircle } : box;
    }
}
