using System.Globalization;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;
using ViRealtime.Adapters.Trips;
using ViRealtime.Memory;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Tntp;

/// <summary>Reads a TNTP trip table: "Origin 3", and then any number of "destination : trips;".</summary>
internal sealed class TntpTrips(TntpFile table) : TripTable
{
    // Published totals are sums of unrounded trips. A shortfall beyond the larger share means that part of the table is missing.
    private const double RoundingShare = 2e-6;
    private const double FaultShare = 1e-4;

    public override TntpTag? ZoneCount => table.Count("NUMBER OF ZONES");

    public override VehicleClass Read(IZones zones, ReadingReport report)
    {
        ReadOnlyMemory<PairDemand> demand = ReadPairs(table, (zones as NumberedZones)?.Count, report);
        if (zones is not NumberedZones)
        {
            demand = Array.ConvertAll(
                demand.ToArray(), pair => pair with { Origin = Find(zones, pair.Origin), Destination = Find(zones, pair.Destination) });
        }

        double multiplier = table.Tag("DEMAND MULTIPLIER")?.Value ?? 1;
        var vehicles = new VehicleClass
        {
            Demand = LoadFactors.ScaleTrips(demand, multiplier),
            TollFactor = table.Tag("TOLL FACTOR")?.Value,
            DistanceFactor = table.Tag("DISTANCE FACTOR")?.Value,
        };
        if (multiplier != 1 || (vehicles.TollFactor ?? vehicles.DistanceFactor) is not null)
            report.NoteCorrectedReading();
        table.ReportUnreadTags(report);
        return vehicles;
    }

    private int Find(IZones zones, int index) =>
        zones.Exists($"{index + 1}") ? zones.Find($"{index + 1}") : throw table.Source.Fault($"{index + 1} is not a zone of the network");

    // Zone 1 is 0 in the pairs. If the network's zones are counted, those of the table must be among them.
    private static ReadOnlyMemory<PairDemand> ReadPairs(TntpFile file, int? networkZones, ReadingReport report)
    {
        int zones = networkZones ?? TrafficLimits.Zones;
        TextFile source = file.Source;
        if (networkZones is not null && file.Count("NUMBER OF ZONES") is { } declared && declared.Value != zones)
            throw source.Fault(declared.Line, $"<NUMBER OF ZONES> is {declared.Text}, but the network has {zones}");

        var demand = new PairDemand[source.Text.AsSpan().Count(':')];
        HugePages.Prefer(demand.AsSpan());
        var lastOriginTo = new int[zones];
        int count = 0, origin = -1;
        double total = 0;
        LineReader lines = file.Body;
        while (TntpFile.NextRow(ref lines, out TntpFields fields))
        {
            int line = lines.Number;
            while (fields.Next() is { IsEmpty: false } field)
            {
                if (TntpFile.IsOrigin(field))
                {
                    origin = Zone(file, field.Length > "origin".Length ? field["origin".Length..] : fields.Next(), line, "origin", zones);
                    continue;
                }

                if (origin < 0)
                    throw source.Fault(line, "a trip table starts with 'Origin'; are the network and the trips swapped?");
                PairDemand pair = ReadPair(file, origin, field, fields.Next(), line, zones);
                total += pair.Trips;
                if (pair.Trips == 0)
                    continue;
                if (lastOriginTo[pair.Destination] == origin + 1)
                    report.Warn("repeated", $"{source.Place(line)}: pair {origin + 1} to {pair.Destination + 1} is repeated; its trips are added up");
                lastOriginTo[pair.Destination] = origin + 1;
                if (count == demand.Length)
                    Array.Resize(ref demand, (2 * count) + 1);
                demand[count++] = pair;
            }
        }

        TntpTag? declaredTotal = file.Tag("TOTAL OD FLOW");
        if (declaredTotal is { } tag)
            CheckTotal(source, tag, total, report);
        else if (origin < 0)
            throw source.Fault(Math.Max(1, lines.Number), "the file has no trips; is this a TNTP trip table?");
        return demand.AsMemory(0, count);
    }

    private static PairDemand ReadPair(TntpFile file, int origin, ReadOnlySpan<char> zone, ReadOnlySpan<char> value, int line, int zones)
    {
        if (value.IsEmpty)
            throw file.Source.Fault(line, $"{InputException.Quote(zone)} has no trips after it; is the file cut short?");
        int destination = Zone(file, zone, line, "destination", zones);
        double trips = file.Number(value, line, "trips");
        return TrafficLimits.Allows(trips)
            ? new PairDemand(origin, destination, trips)
            : throw file.Source.Fault(line, $"the trips from {origin + 1} to {destination + 1}{TrafficLimits.Range}, not {value}");
    }

    private static int Zone(TntpFile file, ReadOnlySpan<char> field, int line, string what, int zones) =>
        file.Id(field, line, what) is var id && id >= 1 && id <= zones
            ? (int)id - 1
            : throw file.Source.Fault(line, $"{what} {id} is not a zone; the network's zones are 1 to {zones}");

    private static void CheckTotal(TextFile source, TntpTag tag, double total, ReadingReport report)
    {
        double difference = Math.Abs(total - tag.Value) - (LastDigit(tag.Text) / 2);
        string cause = string.Create(CultureInfo.InvariantCulture, $"<TOTAL OD FLOW> is {tag.Text}, but the trips add up to {total:G10}");
        if (difference > FaultShare * tag.Value)
            throw source.Fault(tag.Line, $"{cause}; if the file is whole, correct the tag or remove it");
        if (difference > RoundingShare * tag.Value)
            report.Warn("total", $"{source.Place(tag.Line)}: {cause}");
    }

    // What one unit of a number's last written digit is worth: 10 for 1.36148e+006.
    private static double LastDigit(string number)
    {
        string[] parts = number.Split('e', 'E');
        int mark = parts[0].LastIndexOfAny(['.', ',']);
        int exponent = parts.Length > 1 && int.TryParse(parts[1], CultureInfo.InvariantCulture, out int written) ? written : 0;
        return Math.Pow(10, exponent - (mark < 0 ? 0 : parts[0].Length - mark - 1));
    }
}
