using System.Text;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Traffic.Matching;

/// <summary>
/// Compares the names of roads, as maps and feeds shorten them: "North Main Street" is "Main St", and "I-25N" is "I 25".
/// </summary>
internal static class RoadName
{
    private static readonly Dictionary<string, string> ShortForms = new()
    {
        ["street"] = "st",
        ["road"] = "rd",
        ["avenue"] = "ave",
        ["av"] = "ave",
        ["boulevard"] = "blvd",
        ["drive"] = "dr",
        ["lane"] = "ln",
        ["highway"] = "hwy",
        ["freeway"] = "fwy",
        ["expressway"] = "expy",
        ["parkway"] = "pkwy",
        ["route"] = "rt",
        ["rte"] = "rt",
        ["interstate"] = "i",
    };

    private static readonly string[] CompassWords =
        Names.Split("n, s, e, w, nb, sb, eb, wb, north, south, east, west, northbound, southbound, eastbound, westbound");

    /// <summary>The comparable form of each name in a text, which may list several as OpenStreetMap does.</summary>
    public static IEnumerable<string> Keys(string? names) =>
        (names ?? "").Split(';', '/').Select(Key).Where(key => key is not "");

    private static string Key(string name)
    {
        var spaced = new StringBuilder();
        for (int i = 0; i < name.Length; i++)
        {
            if (i > 0 && char.IsDigit(name[i]) != char.IsDigit(name[i - 1]))
                spaced.Append(' ');
            spaced.Append(name[i]);
        }

        string[] words = [.. Names.Words(spaced.ToString()).Select(word => ShortForms.GetValueOrDefault(word, word))];
        string[] plain = [.. words.Where(word => !CompassWords.Contains(word))];

        // In "North Street", the point of the compass is the name.
        return string.Join(' ', plain is [var only] && ShortForms.ContainsValue(only) ? words : plain);
    }
}
