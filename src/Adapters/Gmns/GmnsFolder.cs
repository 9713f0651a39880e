using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;
using ViRealtime.Adapters.Trips;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Gmns;

/// <summary>Reads a folder in the General Modeling Network Specification with its trip tables, as one class for each.</summary>
internal static class GmnsFolder
{
    public static bool Holds(string folder) => FileNames.Find(folder, "link.csv", "node.csv") is not null;

    public static RoadNetwork Read(string folder, TripTable[] trips, ModelOptions options, ReadingReport report)
    {
        TextFile? Optional(string name) => FileNames.Find(folder, name) is { } path ? TextFile.Read(path) : null;
        TextFile Required(string name) => Optional(name) ?? throw new InputException($"{folder}: a GMNS folder needs a {name}");

        CsvRow? config = Optional("config.csv") is { } file
            ? new CsvTable(file, report, cells => cells.Select(Names.Key).Intersect(["longlength", "speed", "crs", "datasetname"]).Any(), "long_length and speed").Rows.FirstOrDefault()
            : null;
        var nodes = new GmnsNodes(Required("node.csv"), config, report);
        var zones = new GmnsZones(nodes, report);
        VehicleClass[] classes = [.. trips.Select(table => table.Read(zones, report))];
        var links = new GmnsLinks(Required("link.csv"), Optional("geometry.csv"), nodes, config, options, report);
        zones.Complete();
        Link[] all = [.. links.Links.Select(link => link with { From = zones.Number(link.From), To = zones.Number(link.To) }), .. zones.Connectors()];
        int count = zones.Table.Count;
        if (TrafficLimits.SizeFault(count + nodes.Table.Count, all.Length, count) is { } fault)
            throw new InputException($"{folder}: {fault}");

        var problem = new TrafficProblem { NodeCount = count + nodes.Table.Count, ZoneCount = count, FirstThroughNode = count, Links = all, Classes = classes };
        var network = new RoadNetwork(Ids.Of(nodes.Table), Ids.Of(zones.Table), Ids.Of(links.Table), [.. links.Roads], problem)
        {
            Positions = nodes.Positions.Any(position => position is not null) ? nodes.Positions : null,
            Epsg = nodes.Epsg,
        };
        return Optional("movement.csv") is { } movements
            ? network with { Problem = problem with { Turns = GmnsMovements.Read(movements, network, report) } }
            : network;
    }
}
