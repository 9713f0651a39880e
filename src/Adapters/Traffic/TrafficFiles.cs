using ViRealtime.Adapters.Geography;
using ViRealtime.Adapters.Gmns;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Tntp;

namespace ViRealtime.Adapters.Traffic;

/// <summary>Puts a network together from its TNTP file or GMNS folder, its trip tables and its coordinates.</summary>
internal static class TrafficFiles
{
    /// <summary>Reads a network with a class for each trip table or, given none, with the one that the options name or that lies beside it.</summary>
    public static RoadNetwork Read(string path, ModelOptions options, string[] classTrips, ReadingReport report)
    {
        bool isFolder = Directory.Exists(path);
        TextFile? file = isFolder ? null : TextFile.Read(path);
        (string folder, string name, string extension) = (Path.GetDirectoryName(path) ?? "", Model.NameOf(path), FileNames.Extension(path));
        string? trips = classTrips.FirstOrDefault() ?? options.Trips
            ?? (isFolder ? FileNames.Find(path, "demand.csv") : FileNames.Find(folder, $"{name}_trips{extension}", $"{name}_trips.csv"));
        TextFile[] demand = [.. (classTrips is [] && trips is not null ? [trips] : classTrips).Select(TextFile.Read)];
        RoadNetwork network = file is null ? GmnsFolder.Read(path, demand, options, report) : TntpModel.Read(file, demand, options, report);
        if (trips is null)
        {
            string missing = $"{path}: there is no {(isFolder ? "demand.csv in" : $"{name}_trips.tntp beside")} it; name the trip table with --trips";
            report.Warn("trips", options.AllowMissingDemand ? missing : throw new InputException(missing));
        }

        network = network.WithClasses(classTrips.Length > 0, options);
        if (options.Nodes is { } nodes)
            return network with { Positions = NodeFile.Read(TextFile.Read(nodes), network.Nodes, report), Epsg = null };
        try
        {
            string? beside = isFolder ? null : FileNames.Find(folder, $"{name}_node{extension}", $"{name}_node.geojson", $"{name}_nodes.geojson");
            return beside is null || !options.NeedsCoordinates ? network : network with { Positions = NodeFile.Read(TextFile.Read(beside), network.Nodes, report) };
        }
        catch (InputException e)
        {
            report.Warn("nodes", $"{e.Message}; the model goes without coordinates");
            return network;
        }
    }

    /// <summary>Reads a TNTP network whose files are already in memory.</summary>
    public static TrafficModel Read(string name, TextFile network, TextFile trips, TextFile nodes, ModelOptions options)
    {
        var report = new ReadingReport();
        RoadNetwork roads = TntpModel.Read(network, [trips], options, report).WithClasses(false, options);
        return new TrafficModel(name, roads with { Positions = NodeFile.Read(nodes, roads.Nodes, report) }, report);
    }

    // The readers give a class for each trip table.
    private static RoadNetwork WithClasses(this RoadNetwork network, bool keepsClasses, ModelOptions options) => network with
    {
        Problem = network.Problem with
        {
            Demand = !keepsClasses && network.Problem.Classes is [var only] ? only.Demand : default,
            Classes = keepsClasses ? network.Problem.Classes : [],
            TollFactor = options.TollFactor ?? network.Problem.TollFactor,
            DistanceFactor = options.DistanceFactor ?? network.Problem.DistanceFactor,
        },
    };
}
