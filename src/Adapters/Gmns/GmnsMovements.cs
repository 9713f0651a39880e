using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Text;
using ViRealtime.Adapters.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Gmns;

/// <summary>Reads a GMNS movement table. From a link that it lists, only the movements that it lists are allowed.</summary>
internal static class GmnsMovements
{
    private const double SecondsInMinute = 60;

    public static Turn[] Read(TextFile file, RoadNetwork network, ReadingReport report)
    {
        var find = new RoadFinder(network);
        var penalties = new Dictionary<(int From, int To), double>();
        foreach (CsvRow row in new CsvTable(file, report, "ib_link_id", "ob_link_id") { MostRows = TrafficLimits.Links }.Rows.Where(row => !row.IsNotForCars()))
        {
            // A turn may have a row for each of its lanes.
            (int, int) turn = find.Turn(row, "ib_link_id", "ob_link_id", "node_id");
            penalties[turn] = Math.Min((row.Amount("penalty") ?? 0) / SecondsInMinute, penalties.GetValueOrDefault(turn, double.PositiveInfinity));
        }

        report.Assume("from a link in movement.csv, a turn that is not listed is banned; penalties are in seconds");
        ILookup<int, int> leaving = Enumerable.Range(0, network.Roads.Length).ToLookup(link => network.Roads[link].From);
        return
        [
            .. penalties.Keys.Select(turn => turn.From).Distinct().Order()
                .SelectMany(from => leaving[network.Roads[from].To].Select(to => new Turn(from, to, penalties.GetValueOrDefault((from, to), double.PositiveInfinity))))
                .Where(turn => turn.Penalty > 0),
        ];
    }
}
