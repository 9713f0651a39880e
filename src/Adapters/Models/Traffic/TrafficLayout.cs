using ViRealtime.Adapters.Formats.Geography;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>What a map of a road network needs: where each link runs, and where the zones are.</summary>
internal static class TrafficLayout
{
    /// <summary>One table, with the links in the solution's order; none if the network has no coordinates.</summary>
    public static IReadOnlyList<Table> Of(RoadNetwork network)
    {
        if (network.Positions is not { } positions)
            return [];
        Dictionary<int, int> zones = ZonesByNode(network);
        Cell ZoneAt(int node) => zones.TryGetValue(node, out int zone) ? network.Zones[zone] : default;
        return
        [
            new Table(
                "links",
                network.Roads.Length,
                new("fromX", link => positions[network.Roads[link].From]?.X ?? double.NaN),
                new("fromY", link => positions[network.Roads[link].From]?.Y ?? double.NaN),
                new("toX", link => positions[network.Roads[link].To]?.X ?? double.NaN),
                new("toY", link => positions[network.Roads[link].To]?.Y ?? double.NaN),
                new("connector", link => IsConnector(network, link)),
                new("fromZone", link => ZoneAt(network.Problem.Links.Span[link].From)),
                new("toZone", link => ZoneAt(network.Problem.Links.Span[link].To)),
                new("shape", link => Write(network.Roads[link].Shape))),
        ];
    }

    private static bool IsConnector(RoadNetwork network, int link)
    {
        Link ends = network.Problem.Links.Span[link];
        return network.Roads[link].Role switch
        {
            RoadRole.Connector => true,
            RoadRole.Road => false,
            RoadRole.Unknown => Math.Min(ends.From, ends.To) < network.Problem.FirstThroughNode,
        };
    }

    // A zone is one of the problem's first nodes. Unless roads end there, hidden links join it to the nodes where they do.
    private static Dictionary<int, int> ZonesByNode(RoadNetwork network)
    {
        int count = network.Problem.ZoneCount;
        Dictionary<int, int> zones = Enumerable.Range(0, count).ToDictionary(zone => zone);
        foreach (Link hidden in network.Problem.Links.Span[network.Roads.Length..])
        {
            int zone = Math.Min(hidden.From, hidden.To);
            if (zone < count)
                zones.TryAdd(Math.Max(hidden.From, hidden.To), zone);
        }

        return zones;
    }

    private static string? Write(Position[]? shape) =>
        shape is null ? null : string.Join(',', shape.Select(point => FormattableString.Invariant($"{point.X} {point.Y}")));
}
