using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Tntp;

/// <summary>Puts a traffic model together from <c>X_net.tntp</c> and the files beside it.</summary>
internal static class TntpModel
{
    public static Model Load(string path, string name, ModelOptions options)
    {
        var network = TextFile.Read(path);
        string? trips = options.Trips ?? Beside(path, name, "_trips"), nodes = Beside(path, name, "_node");
        return Read(name, network, trips is null ? null : TextFile.Read(trips), nodes is null ? null : TextFile.Read(nodes), options);
    }

    public static Model Read(string name, TextFile network, TextFile? trips, TextFile? nodes, ModelOptions options)
    {
        var warnings = new WarningList();
        TntpFile? tripsFile = trips is null ? null : new TntpFile(trips);
        RoadNetwork roads = TntpNetwork.Read(new TntpFile(network), tripsFile?.Count("NUMBER OF ZONES"), warnings);
        if (tripsFile is null)
        {
            string missing = $"{network.Name}: there is no {name}_trips.tntp beside it; name the trip table with --trips";
            warnings.Add("trips", options.AllowMissingDemand ? missing : throw new InputException(missing));
        }

        TrafficProblem problem = roads.Problem with
        {
            Demand = tripsFile is null ? default : TntpTrips.Read(tripsFile, roads.Problem.ZoneCount, warnings),
            TollFactor = options.TollFactor ?? roads.Problem.TollFactor,
            DistanceFactor = options.DistanceFactor ?? roads.Problem.DistanceFactor,
        };
        Position?[]? positions = null;
        try
        {
            positions = nodes is null ? null : TntpNodes.Read(new TntpFile(nodes), roads.Nodes);
        }
        catch (InputException e)
        {
            warnings.Add("nodes", $"{e.Message}; the model goes without coordinates");
        }

        return new TrafficModel(name, roads with { Problem = problem, Positions = positions }, warnings);
    }

    private static string? Beside(string path, string name, string suffix)
    {
        string file = name + suffix + Path.GetExtension(path), folder = Path.GetDirectoryName(path) ?? "";
        string exact = Path.Join(folder, file);
        return File.Exists(exact)
            ? exact
            : Directory.EnumerateFiles(folder.Length > 0 ? folder : ".")
                .FirstOrDefault(other => Path.GetFileName(other).Equals(file, StringComparison.OrdinalIgnoreCase));
    }
}
