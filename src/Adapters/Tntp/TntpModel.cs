using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Tntp;

/// <summary>Reads a TNTP network with its trip tables, as one class for each.</summary>
internal static class TntpModel
{
    public static RoadNetwork Read(TextFile network, TextFile[] trips, ModelOptions options, ReadingReport report)
    {
        if ((options.LengthUnit ?? options.SpeedUnit ?? options.CapacityPer) is not null)
            report.Warn("units", $"{network.Name}: a TNTP network gives its times and whole capacities, so the options for units are not used");
        var file = new TntpFile(network);
        if (file.HoldsTrips)
            throw network.Fault(file.FirstLine, "this is a trip table, not a network; are the two files swapped?");
        TntpFile?[] tables = [.. trips.Select(table => DemandFile.IsTable(table) ? null : new TntpFile(table))];
        ReadOnlyMemory<PairDemand> Demand(int table, int? zones, ReadingReport into)
        {
            var ids = Ids.Counting(zones ?? TrafficLimits.Zones);
            return tables[table] is { } tntp ? TntpTrips.Read(tntp, zones, into) : new DemandFile(trips[table], id => ids.IndexOf(id) >= 0, ids.IndexOf, into).Read();
        }

        TntpTag? zones = file.Count("NUMBER OF ZONES") ?? tables.Select(table => table?.Count("NUMBER OF ZONES")).FirstOrDefault(tag => tag is not null);
        if (zones is null && trips.Length > 0)
        {
            int highest = trips.SelectMany((_, table) => Demand(table, null, new ReadingReport()).ToArray())
                .Select(pair => 1 + Math.Max(pair.Origin, pair.Destination)).DefaultIfEmpty().Max();
            zones = new TntpTag(highest, $"{highest}", 1);
            report.Assume($"<NUMBER OF ZONES> is missing: the zones are 1 to {highest}, the highest with trips");
        }

        RoadNetwork roads = TntpNetwork.Read(file, zones ?? throw network.Fault(1, "<NUMBER OF ZONES> is missing; is this a TNTP network?"), report);
        VehicleClass[] classes = [.. trips.Select((_, table) => new VehicleClass { Demand = Demand(table, roads.Problem.ZoneCount, report) })];
        return roads with { Problem = roads.Problem with { Classes = classes } };
    }
}
