using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Markets;

/// <summary>Reads a market from a folder with one CSV file for each table.</summary>
internal static class MarketFolder
{
    private static readonly string[] Tables = ["zones", "firms", "units", "contracts", "lines", "limits", "weights"];

    public static MarketModel Read(string folder, string name, ReadingReport report)
    {
        var market = new MarketBuilder(report);
        MarketIds ids = market.Ids;
        ILookup<string, string> files = Directory.EnumerateFiles(folder)
            .Where(path => FileNames.HasExtension(path, ".csv"))
            .ToLookup(path => Names.Key(FileNames.Stem(path)));
        void Each(string table, string[] columns, Action<CsvRow> read)
        {
            if (files[table].Count() > 1 || (!files.Contains(table) && table is "zones" or "units"))
                throw new InputException($"{folder}: a market's folder needs exactly one {table}.csv, and a network's needs node.csv and link.csv");
            foreach (CsvTable csv in files[table].Select(path => new CsvTable(TextFile.Read(path), columns)))
            {
                bool hasRows = false;
                foreach (CsvRow row in csv.Rows)
                {
                    read(row);
                    hasRows = true;
                }

                foreach (string heading in hasRows ? csv.Unread : [])
                    report.Warn(table, $"{csv.File.Name}: the column {InputException.Quote(heading)} is unknown, and is not used");
            }
        }

        Each("zones", ["id"], row => market.AddZone(row, row));
        Each("firms", ["id"], row => market.AddFirm(row));
        Each("units", ["id", "zone", "cost"], market.AddUnit);
        Each("contracts", ["firm", "zone", "quantity"], row => market.AddContract(ids.Firms.Find(row, "firm"), ids.Zones.Find(row, "zone"), row, "quantity"));
        Each("lines", ["id", "from", "to", "min", "max"], market.AddLine);
        Each("limits", ["id", "max"], row => market.AddLimit(row));
        Each("weights", ["limit", "unit", "weight"], row => market.AddWeight(ids.Limits.Find(row, "limit"), ids.Units.Find(row, "unit"), row, "weight"));
        if (ids.Limits.Count > 0 && !files.Contains("weights"))
            throw new InputException($"{folder}: limits.csv needs a weights.csv beside it");
        foreach (string path in files.Where(table => !Tables.Contains(table.Key)).SelectMany(table => table))
            report.Warn("file", $"{path}: the file is not one of a market's tables, and is not used");
        try
        {
            return market.Build(name);
        }
        catch (ArgumentException e)
        {
            throw new InputException($"{folder}: {e.Message}", e);
        }
    }
}
