using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>Reads the parts of GeoJSON that every feature has.</summary>
internal static class GeoJson
{
    public const int MostFeatures = 10_000_000;

    /// <summary>Hands each feature of a collection to a reader. A complaint gets the file's name.</summary>
    /// <param name="file">The collection.</param>
    /// <param name="read">Reads a feature.</param>
    public static void ReadFeatures(TextFile file, Action<JsonObject> read)
    {
        try
        {
            JsonObject.Parse(file.Text.AsMemory(), "the GeoJSON", root =>
            {
                foreach (JsonObject feature in root.Objects("features", MostFeatures))
                    read(feature);
                return true;
            });
        }
        catch (InputException e)
        {
            throw file.Fault(e.Message);
        }
    }

    /// <summary>The points of a feature's geometry.</summary>
    public static Position[] Points(JsonObject feature) => Geometry(feature.Object("geometry")).Points;

    /// <summary>A geometry's type in lower case, and its points. A MultiLineString's parts follow one another.</summary>
    public static (string Type, Position[] Points) Geometry(JsonObject geometry)
    {
        string type = geometry.Id("type").ToLowerInvariant();
        JsonElement list = geometry.Required("coordinates");
        string path = geometry.PathOf("coordinates");
        bool AreLists() => list.EnumerateArray().All(part => part.ValueKind == JsonValueKind.Array);
        Position Point(JsonElement point)
        {
            if (JsonObject.ToNumbers(point, path, null) is not [var x, var y, ..])
                throw geometry.Fault("coordinates", "a point needs two numbers");
            return new Position(x, y);
        }

        Position[] points = (type, list.ValueKind) switch
        {
            ("point", _) => [Point(list)],
            ("linestring" or "multipoint", JsonValueKind.Array) => [.. list.EnumerateArray().Select(Point)],
            ("multilinestring", JsonValueKind.Array) when AreLists() =>
                [.. list.EnumerateArray().SelectMany(part => part.EnumerateArray()).Select(Point)],
            _ => throw geometry.Fault("a Point, a MultiPoint or a LineString is needed"),
        };
        return (type, points);
    }
}
