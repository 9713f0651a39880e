namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>
/// Turns Belgian Lambert 72 (EPSG:31370) into WGS 84, to about a metre. It undoes the Lambert conformal conic projection with two
/// standard parallels, and then shifts the datum by a seven-parameter Helmert transformation of geocentric coordinates.
/// </summary>
internal static class BelgianLambert72
{
    public const int Epsg = 31370;

    // The projection's false origin is the north pole, so distances from the cone's apex are measured from there.
    private const double FalseEasting = 150_000.013;
    private const double FalseNorthing = 5_400_088.438;
    private const double CentralMeridian = 4.367486666666666;
    private const double NorthParallel = 51.16666723333333;
    private const double SouthParallel = 49.8333339;

    // From the datum BD72 to WGS 84, in the position vector convention: metres, seconds of arc, and a ratio.
    private const double ShiftX = -106.8686;
    private const double ShiftY = 52.2978;
    private const double ShiftZ = -103.7239;
    private const double RotationX = 0.3366 * RadiansInSecond;
    private const double RotationY = -0.457 * RadiansInSecond;
    private const double RotationZ = 1.8422 * RadiansInSecond;
    private const double Scale = 1 - 1.2747e-6;
    private const double RadiansInSecond = Math.PI / (180 * 3600);

    // Each step of an iteration for a latitude gains more than two digits.
    private const int Steps = 5;

    // Belgium lies well within this many metres east and north of the origin of the grid.
    private const double Extent = 400_000;

    private static readonly Ellipsoid International1924 = new(6_378_388, 1 / 297.0);
    private static readonly Ellipsoid Wgs84 = new(6_378_137, 1 / 298.257223563);

    /// <summary>The cone constant: the angle of a meridian on the map, for each unit of longitude.</summary>
    private static readonly double Cone = Math.Log(ParallelRadius(NorthParallel) / ParallelRadius(SouthParallel))
        / (IsometricLatitude(SouthParallel) - IsometricLatitude(NorthParallel));

    /// <summary>The distance on the map from the apex to the equator.</summary>
    private static readonly double EquatorRadius =
        ParallelRadius(NorthParallel) / Cone * Math.Exp(Cone * IsometricLatitude(NorthParallel));

    public static bool Covers(Position grid) =>
        grid.X is >= 0 and <= Extent && grid.Y is >= 0 and <= Extent && !grid.CouldBeDegrees;

    /// <summary>The longitude and the latitude of an easting and a northing.</summary>
    public static Position ToDegrees(Position grid)
    {
        double east = grid.X - FalseEasting;
        double south = FalseNorthing - grid.Y;
        double longitude = double.DegreesToRadians(CentralMeridian) + (Math.Atan2(east, south) / Cone);
        double isometric = Math.Log(EquatorRadius / double.Hypot(east, south)) / Cone;
        double eccentricity = International1924.Eccentricity;
        double sine = Math.Tanh(isometric);
        for (int step = 0; step < Steps; step++)
            sine = Math.Tanh(isometric + (eccentricity * Math.Atanh(eccentricity * sine)));
        return ShiftDatum(longitude, Math.Asin(sine));
    }

    private static Position ShiftDatum(double longitude, double latitude)
    {
        double normal = International1924.NormalRadius(latitude);
        double x = normal * Math.Cos(latitude) * Math.Cos(longitude);
        double y = normal * Math.Cos(latitude) * Math.Sin(longitude);
        double z = normal * (1 - International1924.SquaredEccentricity) * Math.Sin(latitude);

        double newX = ShiftX + (Scale * (x - (RotationZ * y) + (RotationY * z)));
        double newY = ShiftY + (Scale * ((RotationZ * x) + y - (RotationX * z)));
        double newZ = ShiftZ + (Scale * (-(RotationY * x) + (RotationX * y) + z));

        double newLatitude = latitude;
        for (int step = 0; step < Steps; step++)
        {
            double belowCentre = Wgs84.SquaredEccentricity * Wgs84.NormalRadius(newLatitude) * Math.Sin(newLatitude);
            newLatitude = Math.Atan2(newZ + belowCentre, double.Hypot(newX, newY));
        }

        return new Position(double.RadiansToDegrees(Math.Atan2(newY, newX)), double.RadiansToDegrees(newLatitude));
    }

    private static double ParallelRadius(double degrees)
    {
        double latitude = double.DegreesToRadians(degrees);
        return International1924.NormalRadius(latitude) * Math.Cos(latitude);
    }

    private static double IsometricLatitude(double degrees)
    {
        double sine = Math.Sin(double.DegreesToRadians(degrees));
        double eccentricity = International1924.Eccentricity;
        return Math.Atanh(sine) - (eccentricity * Math.Atanh(eccentricity * sine));
    }

    private sealed record Ellipsoid(double Radius, double Flattening)
    {
        public double SquaredEccentricity => Flattening * (2 - Flattening);

        public double Eccentricity => Math.Sqrt(SquaredEccentricity);

        /// <summary>The radius of curvature in the prime vertical.</summary>
        public double NormalRadius(double latitude) =>
            Radius / Math.Sqrt(1 - (SquaredEccentricity * Math.Sin(latitude) * Math.Sin(latitude)));
    }
}
