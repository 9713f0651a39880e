using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Text;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Traffic;

/// <summary>Reads trips from CSV: long, with a row for each pair, or square, with origins down and destinations across.</summary>
/// <param name="file">The file.</param>
/// <param name="isZone">Whether an id names a zone.</param>
/// <param name="zoneOf">That zone's number.</param>
/// <param name="report">Receives what the user should know.</param>
internal sealed class DemandFile(TextFile file, Func<string, bool> isZone, Func<string, int> zoneOf, ReadingReport report)
{
    private static readonly string[][] LongColumns =
    [
        ["ozoneid", "origtaz", "origin", "originzone", "originzoneid", "originid", "orig", "ozone", "otaz", "fromzoneid", "fromzone", "from", "o"],
        ["dzoneid", "desttaz", "destination", "destinationzone", "destinationzoneid", "destinationid", "dest", "dzone", "dtaz", "tozoneid", "tozone", "to", "d"],
        ["volume", "trips", "demand", "total", "flow", "value"],
    ];

    private readonly List<PairDemand> _pairs = [];
    private readonly HashSet<long> _seen = [];

    public static bool IsTable(TextFile file) => FileNames.HasExtension(file.Name, ".csv") || FileNames.HasExtension(file.Name, ".tsv");

    public ReadOnlyMemory<PairDemand> Read()
    {
        var table = new CsvTable(file, report, cells => IsLong(cells) || IsSquare(cells), "origin, destination and trips, or a zone over each column");
        if (IsLong(table.Headings))
            ReadLong(table);
        else
            ReadSquare(table);
        return _pairs.ToArray();
    }

    private static bool IsLong(string[] headings) => LongColumns.All(names => headings.Select(Names.Key).Intersect(names).Any());

    private static bool IsTotal(string id) => Names.Key(id) is "total" or "totals" or "sum" or "grandtotal" or "all";

    private bool IsSquare(string[] headings) => headings.Skip(1).Count(heading => heading.Length > 0) is >= 2 and var filled
        && 2 * headings.Skip(1).Count(heading => isZone(Ids.Normal(heading))) > filled;

    private void ReadLong(CsvTable table)
    {
        string[] columns = [.. LongColumns.Select(names => table.Headings[names.Select(table.Find).First(column => column >= 0)])];
        if (LongColumns[2].Count(name => table.Find(name) >= 0) > 1)
            report.Warn("column", $"{file.Name}: several columns could hold the trips; {InputException.Quote(columns[2])} is used");
        foreach (CsvRow row in table.Rows.Where(row => !IsTotal(row.OptionalId(columns[0]) ?? "") || isZone(row.Id(columns[0]))))
            Add(row, Zone(row, row.Id(columns[0])), Zone(row, row.Id(columns[1])), row.Number(columns[2]));
    }

    private void ReadSquare(CsvTable table)
    {
        // A zone in the corner means that this is a row of numbers, and that nothing says what they are.
        if (isZone(Ids.Normal(table.Headings[0])))
            throw table.Fault("a header is needed: origin, destination and trips, or a blank corner and then a zone over each column");
        (int Column, int Zone)[] destinations =
        [
            .. table.Headings.Index().Skip(1).Where(heading => heading.Item.Length > 0 && (isZone(heading.Item) || !IsTotal(heading.Item)))
                .Select(heading => (heading.Index, Zone(heading.Item, table.Fault))),
        ];
        foreach (CsvRow row in table.Rows.Where(row => isZone(row[0]) || !IsTotal(row[0])))
        {
            int origin = Zone(row, row[0]);
            foreach ((int column, int destination) in destinations)
                Add(row, origin, destination, row[column] is "-" ? 0 : row.OptionalNumber(column) ?? 0);
        }
    }

    private int Zone(CsvRow row, string id) => Zone(id, row.Fault);

    private int Zone(string id, Func<string, InputException> fault) =>
        isZone(id = Ids.Normal(id)) ? zoneOf(id) : throw fault($"{InputException.Quote(id)} is not a zone of the network");

    private void Add(CsvRow row, int origin, int destination, double trips)
    {
        if (!TrafficLimits.Allows(trips))
            throw row.Fault("the trips" + TrafficLimits.Range);
        if (trips == 0)
            return;
        if (!_seen.Add(((long)origin * TrafficLimits.Nodes) + destination))
            report.Warn("repeated", $"{file.Place(row.Line)}: the pair is repeated; its trips are added up");
        _pairs.Add(new PairDemand(origin, destination, trips));
    }
}
