using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>Reads lists of coordinates as GML writes them, and gives them in longitude and latitude.</summary>
internal static class Gml
{
    // WGS 84 and ETRS89 differ by less than a metre. EPSG defines both with the latitude first, and so does DATEX II its default.
    private static readonly string[] LatitudeFirst =
        Array.ConvertAll(["4326", "4258", "4979", "4937", "WGS 84", "WGS84 EPSG 4326", "ETRS89", "ETRS89-LatLonh"], CodeOf);

    /// <summary>The points of a geometry; null if its coordinate system is not known.</summary>
    /// <param name="list">The element that holds the numbers.</param>
    /// <param name="system">Its <c>srsName</c>; null for latitudes and longitudes.</param>
    /// <param name="dimension">How many numbers each point has.</param>
    /// <exception cref="InputException">The numbers make no points in that system.</exception>
    public static Position[]? Points(Element list, string? system, int dimension = 2)
    {
        string code = system is null ? LatitudeFirst[0] : CodeOf(system);
        if (LatitudeFirst.Contains(code))
            return InDegrees(list, Array.ConvertAll(Pairs(list, dimension), pair => new Position(pair.Y, pair.X)));
        if (code is "crs84")
            return InDegrees(list, Pairs(list, dimension));
        if (code != $"{BelgianLambert72.Epsg}")
            return null;

        Position[] grid = Pairs(list, dimension);
        if (!Array.TrueForAll(grid, BelgianLambert72.Covers))
            throw list.Fault($"a point lies outside the area of {system}");
        return Array.ConvertAll(grid, BelgianLambert72.ToDegrees);
    }

    /// <summary>Checks that some points are longitudes and latitudes.</summary>
    public static Position[] InDegrees(Element owner, params Position[] points)
    {
        if (points is [] || !Array.TrueForAll(points, point => point.CouldBeDegrees))
            throw owner.Fault("latitudes and longitudes in degrees are needed");
        return points;
    }

    public static string DescribeUnknown(string? system) =>
        $"its coordinates are in {InputException.Quote(system)}, which is not a known system";

    // The code comes last in "EPSG:4326", "urn:ogc:def:crs:EPSG::4326" and "http://www.opengis.net/def/crs/EPSG/0/4326".
    private static string CodeOf(string system) =>
        Names.Key(system.Split(':', '/', '#')[^1]).Replace("epsg", "", StringComparison.Ordinal);

    private static Position[] Pairs(Element list, int dimension)
    {
        double[] numbers = list.ToNumbers();
        if (numbers is [] || numbers.Length % dimension != 0)
            throw list.Fault($"there are {numbers.Length} numbers, and each point needs {dimension}");
        return [.. numbers.Chunk(dimension).Select(point => new Position(point[0], point[1]))];
    }
}
