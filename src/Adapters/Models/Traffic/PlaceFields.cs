using System.Globalization;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>
/// The fields by which a change names a link by its place: <c>at</c>, or else <c>lon</c> and <c>lat</c>, with <c>bearing</c>.
/// </summary>
internal static class PlaceFields
{
    private const string At = "at";
    private const string Longitude = "lon";
    private const string Latitude = "lat";
    private const string Bearing = "bearing";

    public static readonly string[] All = [At, Longitude, Latitude, Bearing];

    public static bool AreIn(JsonObject change) => change.Has(At) || change.Has(Longitude) || change.Has(Latitude);

    /// <summary>Passes over what a table has under these headings for other reasons.</summary>
    /// <param name="change">The change.</param>
    /// <param name="namesRow">Whether it names its link or its origin, so that a place only describes that.</param>
    public static void PassOver(JsonObject change, bool namesRow)
    {
        if (namesRow && change.HasList(At))
            throw change.Fault($"give either '{At}' or an id, not both");
        if (change.Peek(At) is { } text && Times.TryRead(text, out _))
            change.Optional(At);
        foreach (string field in namesRow ? All : [])
            change.Optional(field);
    }

    public static int FindLink(JsonObject change, RoadFinder find)
    {
        Position point = change.Optional(At) is { } at
            ? PointOf(at, change)
            : new Position(change.Number(Longitude), change.Number(Latitude));
        Heading? heading = change.OptionalNumber(Bearing) is { } degrees
            ? Heading.OfBearing(degrees, cause => change.Fault(Bearing, cause))
            : null;
        return InputException.At(change.PathOf(At), () => find.LinkAt(new RoadPlace(point) { Heading = heading }));
    }

    // In a cell of CSV the pair is a text, such as "5.11 52.09".
    private static Position PointOf(JsonElement at, JsonObject change)
    {
        static double Number(string word) =>
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;

        double[] numbers = at.ValueKind == JsonValueKind.String
            ? Array.ConvertAll(at.GetString()!.Split([' ', ',', '[', ']'], StringSplitOptions.RemoveEmptyEntries), Number)
            : JsonObject.ToNumbers(at, change.PathOf(At), length: null);
        if (numbers is not [var x, var y] || !double.IsFinite(x) || !double.IsFinite(y))
            throw change.Fault(At, "two numbers are needed, the longitude and then the latitude");
        return new Position(x, y);
    }
}
