using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Datex;

/// <summary>
/// Finds the publication in a document of DATEX II 2 or 3, whether it comes bare, in a message container or in a SOAP envelope.
/// Elements are known by their local names, since national profiles use namespaces of their own.
/// </summary>
internal static class DatexFile
{
    public const string Situations = "SituationPublication";
    public const string MeasuredData = "MeasuredDataPublication";
    public const string SiteTable = "MeasurementSiteTablePublication";

    public static bool IsRoot(Element element) =>
        element.Is("d2LogicalModel") || element.Is("messageContainer") || IsPublication(element);

    /// <summary>The records of a document, one by one.</summary>
    /// <param name="payload">The document.</param>
    /// <param name="publication">The class of publication that it must hold.</param>
    /// <param name="records">The names of the records.</param>
    /// <exception cref="InputException">It holds none, as a message that only keeps a connection alive does not.</exception>
    public static IEnumerable<Element> Read(Payload payload, string publication, params string[] records)
    {
        if (!payload.IsMarkup)
            throw payload.Fault($"it is not XML, and a {publication} of DATEX II is needed");

        // Some publishers do not name the class.
        bool isFound = false;
        string? other = null;
        foreach (Element element in XmlFile.Read(payload, records))
        {
            if (IsPublication(element))
            {
                isFound |= element.SchemaType is null || element.SchemaType == publication;
                other ??= element.SchemaType;
            }
            else if (records.Any(element.Is))
            {
                yield return element;
            }
        }

        if (isFound)
            yield break;
        string advice = other switch
        {
            Situations => "; give it as --road-events",
            MeasuredData => "; give it as --measurements",
            SiteTable => "; give it as --sites",
            _ => "",
        };
        string held = other is null ? "no publication of DATEX II" : $"a {InputException.Quote(other)}";
        throw payload.Fault($"it holds {held}, and a {publication} is needed{advice}");
    }

    /// <summary>The value of an enumeration. One that a profile has added stands in an attribute.</summary>
    public static string? Word(Element? element) =>
        element is { Text: not "" } ? element.TextOf("_extendedValue") ?? element.Text : null;

    /// <summary>Whether some vehicle characteristics leave out any vehicles.</summary>
    public static bool IsForSomeVehicles(Element characteristics) =>
        characteristics.Items.Any(item => !item.Is("vehicleType") || item.Text is not "anyVehicle");

    private static bool IsPublication(Element element) => element.Is("payloadPublication") || element.Is("payload");
}
