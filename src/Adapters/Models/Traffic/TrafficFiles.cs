using ViRealtime.Adapters.Formats.Counts;
using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Adapters.Formats.Gmns;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Tntp;
using ViRealtime.Adapters.Formats.Trips;
using ViRealtime.Traffic;
using ViRealtime.Traffic.Network;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>Puts a network together from its TNTP file or GMNS folder, its trip tables and its coordinates.</summary>
internal static class TrafficFiles
{
    /// <summary>
    /// Reads a network with some classes or, given none, with the trips that the options name or that lie beside it.
    /// </summary>
    public static RoadNetwork Read(string path, ModelOptions options, TravelClass[] classes, ReadingReport report)
    {
        LoadFactors.Check(options);
        if (classes is [] && options.Trips is not null)
            classes = [new TravelClass(null, options.Trips)];
        RoadNetwork network = Directory.Exists(path)
            ? ReadGmns(path, options, classes, report)
            : ReadTntp(path, options, classes, report);
        CheckRebates(path, network);
        network = WithCounts(network, options, report);
        if (options.Nodes is not { } nodes)
            return network;
        return network with { Positions = NodeFile.Read(TextFile.Read(nodes), network.Nodes, report), Epsg = null };
    }

    /// <summary>Reads a TNTP network whose files are already in memory.</summary>
    public static TrafficModel Read(string name, TextFile network, TextFile trips, TextFile nodes, ModelOptions options)
    {
        LoadFactors.Check(options);
        var report = new ReadingReport();
        RoadNetwork roads = TntpModel.Read(network, [new TntpTrips(new TntpFile(trips))], options, report);
        roads = LoadFactors.Apply(roads, [new TravelClass(null, trips.Name)], options, report);
        roads = WithCounts(roads, options, report);
        return new TrafficModel(name, roads with { Positions = NodeFile.Read(nodes, roads.Nodes, report) }, report);
    }

    private static RoadNetwork ReadGmns(string folder, ModelOptions options, TravelClass[] classes, ReadingReport report)
    {
        (RoadNetwork network, classes) = GmnsFolder.Read(folder, classes, options, report);
        RequireTrips(classes, $"{folder}: there is no demand.csv in it", options, report);
        return LoadFactors.Apply(network, classes, options, report);
    }

    private static RoadNetwork ReadTntp(string path, ModelOptions options, TravelClass[] classes, ReadingReport report)
    {
        var file = TextFile.Read(path);
        string folder = Path.GetDirectoryName(path) ?? "";
        string name = Model.NameOf(path);
        string extension = FileNames.Extension(path);
        if (classes is [])
        {
            string? trips = FileNames.Find(folder, $"{name}_trips{extension}", $"{name}_trips.csv", $"{name}_trips.omx");
            classes = [new TravelClass(null, trips)];
        }

        RoadNetwork network = TntpModel.Read(file, [.. classes.Select(one => TripTable.Open(one.Trips))], options, report);
        RequireTrips(classes, $"{path}: there is no {name}_trips.tntp beside it", options, report);
        network = LoadFactors.Apply(network, classes, options, report);
        if (options.Nodes is not null || !options.NeedsCoordinates)
            return network;
        string[] nodeFiles =
            [$"{name}_node{extension}", $"{name}_node.geojson", $"{name}_nodes.geojson", $"{name}_nodes{extension}"];
        return FileNames.Find(folder, nodeFiles) is { } nodes ? WithCoordinatesIfReadable(network, nodes, report) : network;
    }

    private static RoadNetwork WithCounts(RoadNetwork network, ModelOptions options, ReadingReport report) =>
        options.Counts is { } path ? network with { Counts = CountTable.Read(TextFile.Read(path), network, report) } : network;

    private static void RequireTrips(TravelClass[] classes, string lack, ModelOptions options, ReadingReport report)
    {
        if (classes is not [{ Trips: null }] || !options.NeedsDemand)
            return;
        string message = $"{lack}; name the trip table with --trips";
        if (!options.AllowMissingDemand)
            throw new InputException(message);
        report.Warn(message);
    }

    private static void CheckRebates(string path, RoadNetwork network)
    {
        ReadOnlySpan<Link> links = network.Problem.Links.Span;
        for (int link = 0; link < network.Roads.Length; link++)
        {
            if (!Rebates.KeepsCostFromZero(network.Problem, links[link]))
            {
                throw new InputException(
                    $"{path}: link {network.IdOf(link)}: {Rebates.CostIsNegative}; is the toll factor too high?");
            }
        }
    }

    private static RoadNetwork WithCoordinatesIfReadable(RoadNetwork network, string path, ReadingReport report)
    {
        try
        {
            return network with { Positions = NodeFile.Read(TextFile.Read(path), network.Nodes, report) };
        }
        catch (InputException e)
        {
            report.Warn($"{e.Message}; the model goes without coordinates");
            return network;
        }
    }
}
