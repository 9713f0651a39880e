using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Formats.Counts;

/// <summary>A CSV table of traffic counts, with a row for each counted link.</summary>
internal sealed class CountTable
{
    private static readonly string[] CountNames = ["count", "counts", "obs_volume", "volume"];

    // These say where a count was taken, or by what.
    private static readonly NameList Harmless = new(
        NameList.Remarks,
        "id, *_id, *_ids, name, *_name, road, street, location, station, site, sensor, detector, facility_type, link_type",
        "x_coord, y_coord, lon, lat, longitude, latitude, geometry");

    private readonly RoadNetwork _network;
    private readonly CsvTable _table;
    private readonly CountedLinkColumns _links;
    private readonly int _count;

    private CountTable(TextFile file, RoadNetwork network, ReadingReport report)
    {
        _network = network;
        _table = new CsvTable(file, report, IsHeader, "count, and link_id or else from_node_id and to_node_id")
        {
            MostRows = TrafficLimits.Links,
            MayLabelTotals = label => network.Rows.IndexOf(label) < 0,
        };
        _links = new CountedLinkColumns(_table, network, new RoadFinder(network));
        _count = _table.FindFirst(CountNames);
    }

    /// <summary>The count of each link that has one.</summary>
    /// <exception cref="InputException">A row is wrong, or names no one link.</exception>
    public static Dictionary<int, double> Read(TextFile file, RoadNetwork network, ReadingReport report) =>
        new CountTable(file, network, report).Read();

    private static bool IsHeader(string[] headings) =>
        CsvTable.HasAny(headings, CountNames) && CountedLinkColumns.AreIn(headings);

    private Dictionary<int, double> Read()
    {
        var counts = new Dictionary<int, (double Vehicles, int Line)>();
        foreach (CsvRow row in _table.Rows)
        {
            int link = _links.LinkOf(row);
            if (row.OptionalNumber(_count) is not { } vehicles)
            {
                row.Warn("the count is blank, so the link is not counted");
                continue;
            }

            if (!TrafficLimits.Allows(vehicles))
                throw row.Fault(_count, "the count" + TrafficLimits.Range);
            if (!counts.TryAdd(link, (vehicles, row.Line)) && counts[link].Vehicles != vehicles)
            {
                throw row.Fault(
                    $"link {_network.IdOf(link)} has another count in line {counts[link].Line}; give it one, for all its lanes");
            }
        }

        _table.ReportUnread(Harmless);
        if (counts.Count == 0)
            _table.Report.Warn($"{_table.File.Name}: the table has no counts");
        return counts.ToDictionary(count => count.Key, count => count.Value.Vehicles);
    }
}
