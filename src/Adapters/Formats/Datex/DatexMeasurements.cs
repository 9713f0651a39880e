using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Measurements;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Datex;

/// <summary>Reads the measured data of DATEX II 2 or 3: one site's flows, in vehicles an hour, and speeds, in km/h.</summary>
internal sealed class DatexMeasurements
{
    private const string Flow = "trafficFlow";

    private readonly DatexSite _site;
    private readonly List<string> _doubts;

    // What is known of each lane and class of vehicles. The table's channels are there even if the data leave them out.
    private readonly Dictionary<(string Lane, string Vehicles), double?> _flows = [];
    private readonly Dictionary<(string Lane, string Vehicles), LaneReading> _speeds = [];

    // Flows and speeds of which neither the table nor the data say what part of the traffic they are for.
    private readonly List<LaneReading> _looseFlows = [];
    private readonly List<LaneReading> _looseSpeeds = [];

    private DatexMeasurements(DatexSite site)
    {
        _site = site;
        _doubts = [.. site.Doubts];
        foreach (DatexChannel channel in site.Channels.Values.Where(channel => channel.Quantity is Flow))
            _flows[(channel.Lane, channel.Vehicles)] = null;
    }

    /// <param name="payload">The document.</param>
    /// <param name="sites">The site table; null if the user has given none.</param>
    /// <param name="zone">The time zone of times that name none, if the user has said.</param>
    /// <exception cref="InputException">The document as a whole is wrong.</exception>
    public static List<SiteReading> Read(Payload payload, Dictionary<string, DatexSite>? sites, TimeZoneInfo? zone)
    {
        string lack = sites is null ? "its place is in the site table; give that with --sites" : "it is not in the site table";
        var unlisted = new DatexSite(Location.Unknown(lack), Lanes: null, []);
        var measurements = new List<SiteReading>();
        foreach (Element record in DatexFile.Read(payload, DatexFile.MeasuredData, "siteMeasurements"))
        {
            Element? reference = record["measurementSiteReference"];
            string id = reference?.TextOf("id") ?? record.TextOf("measurementSiteReference") ?? $"#{measurements.Count + 1}";
            try
            {
                measurements.Add(new DatexMeasurements(sites?.GetValueOrDefault(id) ?? unlisted).Read(id, record, zone));
            }
            catch (InputException e)
            {
                measurements.Add(new SiteReading(id) { Fault = $"{payload.Name}: {e.Message}" });
            }
        }

        return measurements;
    }

    private static double? ValueIn(Element data, string field)
    {
        double? value = data.IsTrue("dataError") ? null : data.NumberOf(field);
        if (value is < 0 and not LaneReading.NoData)
            throw data.Fault($"'{field}' must be from 0, or -1 for no data");
        return value >= 0 ? value : null;
    }

    /// <summary>
    /// The parts that make up all the traffic once. A total stands beside its parts: that of a carriageway beside its lanes, and
    /// that of a lane beside its classes of vehicles.
    /// </summary>
    private static IEnumerable<(string Lane, string Vehicles)> Partition(IEnumerable<(string Lane, string Vehicles)> parts)
    {
        ILookup<string, (string Lane, string Vehicles)> lanes = parts.ToLookup(part => part.Lane);
        return lanes.Where(lane => lane.Key is "" || !lanes.Contains(""))
            .SelectMany(lane => lane.Contains((lane.Key, "")) ? [(lane.Key, "")] : lane.AsEnumerable());
    }

    private SiteReading Read(string id, Element record, TimeZoneInfo? zone)
    {
        foreach (Element value in record.All("measuredValue").Concat(record.All("physicalQuantity")))
            Take(value);

        // A shoulder or a bus lane is often not in use, and its detector is then silent.
        LaneReading[] flows =
        [
            .. Partition(_flows.Keys)
                .Where(part => _flows[part] is not null || DatexLanes.IsTravelLane(part.Lane))
                .Select(part => new LaneReading(_flows[part], Speed: null)),
        ];
        LaneReading[] speeds =
            [.. Partition(_speeds.Keys).Select(part => _speeds[part] with { Vehicles = _flows.GetValueOrDefault(part) })];
        Element? time = record["measurementTimeDefault"];
        return new SiteReading(id)
        {
            Location = _site.Location,
            Time = new LocalClock(zone, witness: null, _doubts).Read(time?["timeValue"] ?? time),
            Vehicles = LaneReading.TotalVehicles(flows is [] ? LooseFlows() : flows, _doubts),
            IsHourly = true,
            Speed = LaneReading.MeanSpeed(speeds is [] ? _looseSpeeds : speeds, Unit.KilometresAnHour, _doubts),
            SpeedUnit = Unit.KilometresAnHour,
            Doubts = _doubts,
        };
    }

    private void Take(Element value)
    {
        Element? flow = value.Find("vehicleFlow");
        Element? speed = value.Find("averageVehicleSpeed");
        if (flow is null && speed is null)
            return;
        bool isUsable = value.Find("forecast")?.Text is not ("true" or "1")
            && (value.Find("measurementEquipmentFault") ?? value.Find("physicalQuantityFault")) is null;
        double? vehicles = flow is not null && isUsable ? ValueIn(flow, "vehicleFlowRate") : null;
        double? mean = speed is not null && isUsable ? ValueIn(speed, "speed") : null;
        var timed = new LaneReading(Vehicles: null, mean, speed?.NumberOf("numberOfInputValuesUsed"));

        if (PartOf(value) is not { } part)
        {
            if (flow is not null)
                _looseFlows.Add(new LaneReading(vehicles, Speed: null));
            if (speed is not null)
                _looseSpeeds.Add(timed);
            return;
        }

        if (flow is not null)
            _flows[part] = vehicles;
        if (speed is not null)
            _speeds[part] = timed;
    }

    private (string Lane, string Vehicles)? PartOf(Element value)
    {
        Element? vehicles = value.Find("forVehiclesWithCharacteristicsOf");
        if (value.WholeOf("index", 0, int.MaxValue) is { } index && _site.Channels.TryGetValue(index, out DatexChannel? channel))
            return (channel.Lane, vehicles is null ? channel.Vehicles : DatexChannel.ClassOf(vehicles));
        if (_site.Channels.Count > 0)
            throw value.Fault("the site table does not have its index; is the table out of date?");
        return vehicles is not null && _site.Lanes is null or 1 ? ("", DatexChannel.ClassOf(vehicles)) : null;
    }

    // Several flows could be lanes, which add up, or classes beside their total, which do not.
    private List<LaneReading> LooseFlows()
    {
        if (_looseFlows.Count <= 1 || _looseFlows.Count == _site.Lanes)
            return _looseFlows;
        _doubts.Add("the site table does not say which lanes and vehicles its flows are for, so it has no count");
        return [];
    }
}
