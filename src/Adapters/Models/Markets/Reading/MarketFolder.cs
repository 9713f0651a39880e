using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads a market from a folder with one CSV file for each table.</summary>
internal static class MarketFolder
{
    private static readonly string[] Tables = ["zones", "firms", "units", "contracts", "lines", "limits", "weights"];
    private static readonly NameList HarmlessColumns = new(NameList.Remarks, "name, label, fuel, technology");

    public static MarketModel Read(string folder, string name, ReadingReport report)
    {
        var draft = new MarketDraft(report);
        var market = new MarketRows(draft);
        MarketIds ids = draft.Ids;
        ILookup<string, string> files = Directory.EnumerateFiles(folder)
            .Where(path => FileNames.HasExtension(path, ".csv"))
            .ToLookup(path => Names.Key(FileNames.Stem(path)));
        void Each(string table, string[] columns, Action<CsvRow> read)
        {
            if (files[table].Count() > 1 || (!files.Contains(table) && table is "zones" or "units"))
            {
                throw new InputException(
                    $"{folder}: a market's folder needs exactly one {table}.csv, and a network's needs node.csv and link.csv");
            }

            if (files[table].FirstOrDefault() is not { } path)
                return;

            var csv = new CsvTable(TextFile.Read(path), report, columns)
            {
                MayLabelTotals = label => table is not ("firms" or "contracts") || !OwnsUnit(label, files["units"]),
            };
            foreach (CsvRow row in csv.Rows)
                read(row);
            csv.ReportUnread(HarmlessColumns);
        }

        Each("zones", ["id"], row => market.ReadZone(row, row));
        Each("firms", ["id"], row => market.ReadFirm(row));
        Each("units", ["id", "zone", "cost"], row => market.ReadUnit(row, _ => null));
        Each("contracts", ["firm", "zone", "quantity"], row =>
            market.ReadContract(ids.Firms.Find(row, "firm"), ids.Zones.Find(row, "zone"), row, "quantity"));
        Each("lines", ["id", "from", "to", "min", "max"], market.ReadLine);
        Each("limits", ["id", "max"], row => market.ReadLimit(row));
        Each("weights", ["limit", "unit", "weight"], row =>
            market.ReadWeight(ids.Limits.Find(row, "limit"), ids.Units.Find(row, "unit"), row, "weight"));
        if (ids.Limits.Count > 0 && !files.Contains("weights"))
            throw new InputException($"{folder}: limits.csv needs a weights.csv beside it");
        IEnumerable<string> others = files.Where(table => !Tables.Contains(table.Key)).SelectMany(table => table);
        report.WarnOfUnread(folder, "file", others.Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal));
        return draft.Build(name, folder);
    }

    // Total is also the name of a firm.
    private static bool OwnsUnit(string firm, IEnumerable<string> unitFiles) => unitFiles
        .SelectMany(path => new CsvTable(TextFile.Read(path), new ReadingReport(), "id", "zone", "cost").Rows)
        .Any(unit => unit.OptionalId("firm") == firm);
}
