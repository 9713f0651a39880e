namespace ViRealtime.Adapters.Geography;

/// <summary>A point, in whatever system its file uses. In degrees, X is the longitude.</summary>
internal readonly record struct Position(double X, double Y)
{
    private const double MetresInDegree = 111_195;

    public bool CouldBeDegrees => Math.Abs(X) <= 180 && Math.Abs(Y) <= 90;

    /// <summary>Whether coordinates are longitudes and latitudes, as far as their range and their system's code tell.</summary>
    public static bool AreDegrees(Position?[] positions, int? epsg) =>
        epsg is null or (>= 4000 and < 5000) && positions.Any(position => position is not null) && positions.All(position => position?.CouldBeDegrees ?? true);

    /// <summary>The length of a line in degrees.</summary>
    public static double Metres(Position[] line) => line.Zip(line.Skip(1), (from, to) => to.From(from).Length).Sum();

    /// <summary>The metres east and north from a point nearby, where both are in degrees.</summary>
    public Offset From(Position origin) =>
        new(Math.IEEERemainder(X - origin.X, 360) * MetresInDegree * Math.Cos(double.DegreesToRadians(origin.Y)), (Y - origin.Y) * MetresInDegree);
}

/// <summary>A step on the ground, in metres.</summary>
internal readonly record struct Offset(double East, double North)
{
    public double Length => double.Hypot(East, North);

    public double Dot(Offset other) => (East * other.East) + (North * other.North);

    /// <summary>The cosine of the angle between two steps.</summary>
    public double Alignment(Offset other) => Dot(other) / (Length * other.Length);
}
