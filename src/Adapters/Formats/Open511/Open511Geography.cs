using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Open511;

/// <summary>Reads the geography of an Open511 event, which is GeoJSON in JSON, and GML in XML.</summary>
internal static class Open511Geography
{
    private const string IsArea = "it is for an area, and names no stretch of road";

    /// <exception cref="InputException">It is wrong.</exception>
    public static Location Read(Element geography) =>
        geography.TextOf("type") is { } type ? ReadGeoJson(type, geography.Required("coordinates")) : ReadGml(geography);

    private static Location ReadGeoJson(string type, Element coordinates)
    {
        Position PointOf(Element pair) => pair.ToNumbers() is [var x, var y, ..]
            ? new Position(x, y)
            : throw coordinates.Fault("a point needs two numbers");
        RoadPlace PlaceOf(params IEnumerable<Element> points) =>
            new(Gml.InDegrees(coordinates, [.. points.Select(PointOf)])) { IsPath = true };

        return Names.Key(type) switch
        {
            "point" => new Location(PlaceOf(coordinates)),
            "multipoint" => new Location([.. coordinates.Items.Select(point => PlaceOf(point))]),
            "linestring" => new Location(PlaceOf(coordinates.Items)),
            "multilinestring" => new Location([.. coordinates.Items.Select(line => PlaceOf(line.Items))]),
            "polygon" or "multipolygon" => Location.Unknown(IsArea),
            _ => throw coordinates.Fault($"{InputException.Quote(type)} is not a type of geometry"),
        };
    }

    private static Location ReadGml(Element geography)
    {
        if (geography.Find("Polygon") is not null)
            return Location.Unknown(IsArea);
        Element[] lists = [.. geography.FindAll("pos"), .. geography.FindAll("posList")];
        if (lists is [])
            throw geography.Fault("a 'pos' or a 'posList' of GML is needed");

        string? system = geography.Find("srsName")?.Text;
        var places = new List<RoadPlace>();
        foreach (Element list in lists)
        {
            if (Gml.Points(list, system) is not { } points)
                return Location.Unknown(Gml.DescribeUnknown(system));
            places.Add(new RoadPlace(points) { IsPath = true });
        }

        return new Location([.. places]);
    }
}
