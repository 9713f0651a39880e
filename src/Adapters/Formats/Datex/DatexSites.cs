using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Datex;

/// <summary>What one index of a site's measured values stands for.</summary>
/// <param name="Quantity">What is measured, such as "trafficFlow" or "trafficSpeed"; null if the table does not say.</param>
/// <param name="Lane">The lane; blank for all lanes together.</param>
/// <param name="Vehicles">A text that differs for each class of vehicles; blank for all vehicles.</param>
internal sealed record DatexChannel(string? Quantity, string Lane, string Vehicles)
{
    /// <summary>The <see cref="Vehicles"/> of some vehicle characteristics.</summary>
    public static string ClassOf(Element? characteristics)
    {
        static string Flatten(Element element) =>
            $"{element.Name} {element.Text} {string.Join(' ', element.Items.Select(Flatten))}";

        return characteristics is not null && DatexFile.IsForSomeVehicles(characteristics)
            ? string.Join(' ', characteristics.Items.Select(Flatten))
            : "";
    }
}

/// <summary>A measurement site.</summary>
/// <param name="Location">Where it is.</param>
/// <param name="Lanes">How many lanes it has, if the table says.</param>
/// <param name="Channels">What its values are, by their indices. A table need not say.</param>
internal sealed record DatexSite(Location Location, int? Lanes, Dictionary<int, DatexChannel> Channels)
{
    /// <summary>What was passed over in reading its location.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];
}

/// <summary>Reads a measurement site table of DATEX II 2 or 3.</summary>
internal static class DatexSites
{
    private const string Characteristics = "measurementSpecificCharacteristics";

    /// <summary>The sites by their ids. One that is wrong has that for the reason why its location is not known.</summary>
    /// <exception cref="InputException">The document as a whole is wrong.</exception>
    public static Dictionary<string, DatexSite> Read(Payload payload)
    {
        var sites = new Dictionary<string, DatexSite>();

        // A national table has a million channels, and only a few hundred different ones.
        var channels = new HashSet<DatexChannel>();
        foreach (Element record in DatexFile.Read(payload, DatexFile.SiteTable, "measurementSiteRecord", "measurementSite"))
        {
            string id = record.TextOf("id") ?? throw payload.Fault(record.Fault("'id' is missing").Message);
            try
            {
                sites[id] = ReadSite(record, channels);
            }
            catch (InputException e)
            {
                sites[id] = new DatexSite(Location.Unknown($"{payload.Name}: {e.Message}"), Lanes: null, []);
            }
        }

        return sites;
    }

    private static DatexSite ReadSite(Element record, HashSet<DatexChannel> known)
    {
        var channels = new Dictionary<int, DatexChannel>();
        foreach (Element indexed in record.All(Characteristics))
        {
            Element described = indexed[Characteristics] ?? indexed;
            string[] lanes = [.. described.All("specificLane").Select(DatexLanes.NameOf)];
            var channel = new DatexChannel(
                described.TextOf("specificMeasurementValueType"),
                lanes.Contains(DatexLanes.WholeCarriageway) ? "" : string.Join(' ', lanes),
                DatexChannel.ClassOf(described["specificVehicleCharacteristics"]));
            known.Add(channel);
            known.TryGetValue(channel, out DatexChannel? shared);
            channels[indexed.Required("index").ToWhole(0, int.MaxValue)] = shared!;
        }

        // In version 3 each channel has a side of its own.
        string[] sides = [.. record.FindAll("measurementSide").Select(side => side.Text).Distinct()];
        var doubts = new List<string>();
        Location location = DatexLocation.Read(record["measurementSiteLocation"], sides, doubts);
        if (location.Places.Any(place => place.IsBothWays))
            location = Location.Unknown("it measures both directions of its road");
        int? laneCount = record.WholeOf("measurementSiteNumberOfLanes", 0, int.MaxValue);
        return new DatexSite(location, laneCount, channels) { Doubts = doubts };
    }
}
