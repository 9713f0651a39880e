namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>A point, in whatever system its file uses. In degrees, X is the longitude.</summary>
internal readonly record struct Position(double X, double Y)
{
    public bool CouldBeDegrees => Math.Abs(X) <= 180 && Math.Abs(Y) <= 90;

    /// <summary>Whether coordinates are longitudes and latitudes, as far as their range and their system's code tell.</summary>
    public static bool AreDegrees(Position?[] positions, int? epsg) =>
        !IsProjected(epsg) && positions.Any(position => position is not null)
            && positions.All(position => position?.CouldBeDegrees ?? true);

    /// <summary>The length of a line in degrees.</summary>
    public static double Metres(Position[] line) => line.Zip(line.Skip(1), (from, to) => to.From(from).Length).Sum();

    /// <summary>The metres east and north from a point nearby, where both are in degrees.</summary>
    public Offset From(Position origin) => GroundScale.OfDegreesAt(origin).Between(origin, this);

    // EPSG's older codes come in blocks by kind. From 4000 to 19999 the kinds are mixed, and there the range must tell: a real
    // place in a projected system lies far more than 180 units from its origin.
    private static bool IsProjected(int? epsg) =>
        epsg is (>= 2000 and < 4000 and not (3819 or 3821 or 3824 or 3889 or 3906)) or >= 20000;
}

/// <summary>A step on the ground, in metres.</summary>
internal readonly record struct Offset(double East, double North)
{
    public double Length => double.Hypot(East, North);

    public double Dot(Offset other) => (East * other.East) + (North * other.North);

    /// <summary>The cosine of the angle between two steps.</summary>
    public double Alignment(Offset other) => Dot(other) / (Length * other.Length);
}
