using System.Globalization;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Feeds.RoadEvents;

/// <summary>Undoes the work zones that release 0.1.0 applied as plain updates. Its cursor lists them.</summary>
/// <remarks>
/// The cursor has a link, its open share and its delay, with spaces between them, and a semicolon between links. A link is known
/// there by its position among the directions that the link table declares, with two for every undirected row. That is its
/// position in the network, unless some such rows are read as one direction each.
/// </remarks>
internal static class FirstReleaseCursor
{
    /// <summary>An update that resets the values which the work zones had set; none if they had set none.</summary>
    public static string[] Undo(string cursor, Model model)
    {
        if (model is not TrafficModel traffic)
            return [];
        List<int?> linkAt = ListDirections(traffic);
        var changes = new List<TrafficChange>();
        foreach (string entry in cursor.Split(';', StringSplitOptions.RemoveEmptyEntries))
        {
            double[] numbers = Array.ConvertAll(entry.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture));
            if (numbers is not [var at, var openShare, var delay] || linkAt.ElementAtOrDefault((int)at) is not { } link)
                continue;
            if (openShare is > 0 and < 1)
                changes.Add(TrafficChange.Capacity(link, 0));
            if (delay > 0)
                changes.Add(TrafficChange.FreeFlowTime(link, 0));
            if (openShare == 0)
                changes.Add(TrafficChange.Closed(link, false));
        }

        TrafficChanges format = traffic.Changes;
        return changes is [] ? [] : [format.Write(new Update<TrafficChange>([.. changes.Select(format.AsLoaded)]))];
    }

    private static List<int?> ListDirections(TrafficModel model)
    {
        var links = new List<int?>();
        foreach ((int link, Road road) in model.Network.Roads.Index())
        {
            links.Add(link);
            if (road.IsUndirectedInFile)
                links.Add(model.Finder.Reverse(link));
        }

        return links;
    }
}
