using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Models.Traffic;

namespace ViRealtime.Adapters.Formats.Counts;

/// <summary>The columns by which a row of observations names one direction of a road: its id, its nodes, or both.</summary>
internal sealed class CountedLinkColumns(CsvTable table, RoadNetwork network, RoadFinder find)
{
    private static readonly string[] LinkNames = ["link_id", "link"];
    private static readonly string[] FromNames = ["from_node_id", "from_node", "from", "init_node", "a_node", "a"];
    private static readonly string[] ToNames = ["to_node_id", "to_node", "to", "term_node", "b_node", "b"];

    private readonly int _link = table.FindFirst(LinkNames);
    private readonly int _from = table.FindFirst(FromNames);
    private readonly int _to = table.FindFirst(ToNames);

    public static bool AreIn(string[] headings) =>
        CsvTable.HasAny(headings, LinkNames) || (CsvTable.HasAny(headings, FromNames) && CsvTable.HasAny(headings, ToNames));

    public bool AreFilledIn(CsvRow row) => row[_link] is not "" || (row[_from] is not "" && row[_to] is not "");

    /// <exception cref="InputException">The row names no one link.</exception>
    public int LinkOf(CsvRow row)
    {
        int[]? named = row[_link] is "" ? null : find.Links(row, table.Headings[_link], row.NormalId(_link));
        if (row[_from] is not "" && row[_to] is not "")
            return find.Between(row, NodeOf(row, _from), NodeOf(row, _to), named);
        return named switch
        {
            [var only] => only,
            null => throw row.Fault("the row names neither a link nor two nodes"),
            _ => throw row.Fault(
                $"link {row[_link]} has several directions, and a count is for one; add from_node_id and to_node_id"),
        };
    }

    private int NodeOf(CsvRow row, int column)
    {
        int node = network.Nodes.IndexOf(row.NormalId(column));
        if (node < 0)
            throw row.Fault(column, $"there is no node {InputException.Quote(row[column])}");
        return node;
    }
}
