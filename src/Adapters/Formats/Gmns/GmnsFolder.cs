using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Trips;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Formats.Gmns;

/// <summary>Reads a folder in the General Modeling Network Specification, in any of its dialects, with its trip tables.</summary>
internal static class GmnsFolder
{
    public static bool Holds(string folder) => FileNames.Find(folder, "link.csv", "node.csv") is not null;

    /// <param name="folder">The folder.</param>
    /// <param name="chosen">The classes that the user has named; none for the folder's own.</param>
    /// <param name="options">The user's options.</param>
    /// <param name="report">Receives what the user should know.</param>
    /// <returns>The network, with one class in its problem for each of the classes returned.</returns>
    public static (RoadNetwork Network, TravelClass[] Classes) Read(
        string folder, TravelClass[] chosen, ModelOptions options, ReadingReport report)
    {
        // Nearly every step below has been corrected in some way.
        report.NoteCorrectedReading();
        var files = new GmnsFiles(folder, report);
        var config = new GmnsConfig(files.Optional("config.csv"), report);
        var settings = new ToolSettings(files, report);
        var uses = new UseNames(files, report);
        CsvTable nodeTable = GmnsNodes.Open(files.Required("node.csv"), report);
        CsvTable linkTable = GmnsLinks.Open(files.Required("link.csv"), options, report);
        var dialect = Dialect.Detect(mark => mark.Split('.') switch
        {
            [_, "csv"] => files.Find(mark) is not null,
            ["link", var column] => linkTable.Headings.Select(Names.Key).Contains(Names.Key(column)),
            ["node", var column] => nodeTable.Headings.Select(Names.Key).Contains(Names.Key(column)),
            ["settings", var key] => settings.Has(key),
            ["use_definition", "mode_id"] => uses.DefinesLetters,
            _ => throw new InvalidOperationException($"The table of dialects has a mark '{mark}' of no known kind."),
        });
        var context = new GmnsContext(dialect, config, settings, options, report);

        TravelClass[] classes = chosen is [] ? ModeTypes.Read(files, options, report) : chosen;
        if (TrafficLimits.SizeFault(0, 0, 0, classes.Length) is { } fault)
            throw new InputException($"{folder}: {fault}");
        var nodes = new GmnsNodes(nodeTable, config.Epsg);
        var links = new GmnsLinks(linkTable, files.Optional("geometry.csv"), nodes, uses, classes, context);
        RoadNetwork network = Assemble(folder, nodes, links, classes, context);
        if (files.Optional("movement.csv") is { } movements)
            network = network with { Problem = GmnsMovements.Read(movements, network, links.Access, context) };

        foreach (string trips in classes.Select(one => one.Trips).OfType<string>())
            files.NoteRead(TripTable.Split(trips).Path);
        settings.ReportUnused(options, tripsAreChosen: chosen is not []);
        files.ReportUnread(tripsAreChosen: chosen is not []);
        return (network, [.. classes.Select(one => one with { Pce = one.Pce ?? DefinedPce(one, uses) })]);
    }

    private static double? DefinedPce(TravelClass one, UseNames uses) =>
        one.Name is null ? null : uses.PceOf(UseTable.Canonical(one.Use ?? one.Name));

    private static RoadNetwork Assemble(
        string folder, GmnsNodes nodes, GmnsLinks links, TravelClass[] classes, GmnsContext context)
    {
        bool[] centroids = Centroids.Find(nodes, links, context);
        var zones = new GmnsZones(nodes, centroids, context.Report);
        VehicleClass[] vehicles =
        [
            .. classes.Select(one => TripTable.Open(one.Trips).Read(zones, context.Report))
                .Select((read, index) => read with { BannedLinks = links.BannedTo(index) }),
        ];
        var layout = new ZoneLayout(zones.Complete(), centroids, context.Options.CrossZones);
        layout.Report(folder, links.Links, context);
        Link[] all =
        [
            .. links.Links.Select(link => link with { From = layout.Number(link.From), To = layout.Number(link.To) }),
            .. layout.Connectors(),
        ];
        var problem = new TrafficProblem
        {
            NodeCount = layout.ZoneCount + nodes.Table.Count,
            ZoneCount = layout.ZoneCount,
            FirstThroughNode = layout.ZoneCount,
            Links = all,
            Classes = vehicles,
            DelayFunctions = links.Functions.Functions,
        };
        if (TrafficLimits.SizeFault(problem.NodeCount, all.Length, problem.ZoneCount) is { } fault)
            throw new InputException($"{folder}: {fault}");
        return new RoadNetwork(Ids.Of(nodes.Table), Ids.Of(zones.Table), Ids.Of(links.Table), [.. links.Roads], problem)
        {
            Dialect = context.Dialect.Name,
            Positions = nodes.Positions.Any(position => position is not null) ? nodes.Positions : null,
            Epsg = context.Config.Epsg,
            SpeedScale = links.SpeedScale,
            SpeedUnit = links.SpeedUnit,
            CostRules = links.Functions.Rules,
        };
    }
}
