using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic.Matching;

/// <summary>One line of the account of what a feed put where.</summary>
/// <param name="Id">The id of the event or of the detector.</param>
/// <param name="Link">A link that it lies on; null if it has none.</param>
/// <param name="Effect">What it does there, or why it has no link.</param>
/// <param name="From">When that starts.</param>
/// <param name="Until">When that ends.</param>
internal sealed record MatchRow(string Id, int? Link, string Effect, DateTimeOffset? From = null, DateTimeOffset? Until = null)
{
    public static string NoEffect(string reason) => $"none: {reason}";

    /// <summary>Changes by the names of their fields, as in "capacityFactor 0.5; freeFlowTime 2.25".</summary>
    public static string EffectOf(IEnumerable<TrafficChange> changes) => string.Join("; ", changes.Select(change =>
        change.Field == TrafficField.Closed ? change.Spec.Name : $"{change.Spec.Name} {(Cell)change.Value}"));

    /// <summary>The rows as a table. If two links of the network share an id, it also has each link's nodes.</summary>
    public static Table ToTable(IReadOnlyList<MatchRow> rows, RoadNetwork network)
    {
        Column OfLink(string name, Func<int, Cell> cell) => new(name, row => rows[row].Link is { } link ? cell(link) : default);

        Column[] ends =
        [
            OfLink("from_node_id", link => network.Nodes[network.Roads[link].From]),
            OfLink("to_node_id", link => network.Nodes[network.Roads[link].To]),
        ];
        return new Table(
            "matches",
            rows.Count,
            [
                new("event", row => rows[row].Id),
                OfLink("link_id", network.IdOf),
                new("effect", row => rows[row].Effect),
                new("from", row => Times.Write(rows[row].From)),
                new("until", row => Times.Write(rows[row].Until)),
                .. network.Roads.Any(road => road.SharesId) ? ends : [],
            ]);
    }
}
