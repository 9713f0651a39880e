using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>Reads a market from a folder with one CSV file for each table.</summary>
internal sealed class MarketFolder
{
    private static readonly NameList HarmlessColumns = new(NameList.Remarks, "name, label, fuel, technology");

    // Release 0.1.0 read these tables alone, and passed over these columns in them.
    private static readonly string[] FirstTables = ["zones", "firms", "units", "contracts", "lines", "limits", "weights"];
    private static readonly string[] LaterColumns = ["region", "rampUp", "rampDown", "initialOutput", "reactance", "outage"];

    private readonly string _folder;
    private readonly ReadingReport _report;
    private readonly ILookup<string, string> _files;
    private readonly HashSet<string> _asked = [];
    private readonly MarketDraft _draft;
    private readonly MarketIds _ids;
    private readonly MarketRows _rows;

    private MarketFolder(string folder, ReadingReport report)
    {
        _folder = folder;
        _report = report;
        _files = Directory.EnumerateFiles(folder)
            .Where(path => FileNames.HasExtension(path, ".csv"))
            .ToLookup(path => Names.Key(FileNames.Stem(path)));
        _draft = new MarketDraft(report);
        _ids = _draft.Ids;
        _rows = new MarketRows(_draft);
    }

    public static MarketModel Read(string folder, string name, ReadingReport report) =>
        new MarketFolder(folder, report).Read(name);

    private MarketModel Read(string name)
    {
        Record? settings = Find("settings") is { } path ? SettingsTable.Read(path, _report) : null;
        if (settings is not null)
            _rows.ReadSettings(settings);
        ReadSeries(settings?.Has("periods") == true ? _draft.Periods : null);
        Each("zones", ["id"], row => _rows.ReadZone(row, row));
        if (settings is not null)
            RegionRule.Apply(settings, _draft, grid: null);
        Each("firms", ["id"], row => _rows.ReadFirm(row));
        ReadUnits();
        Each("stores", ["id", "zone", "power", "energy"], _rows.ReadStore);
        Each("contracts", ["firm", "zone", "quantity"], row =>
            _rows.ReadContract(_ids.Firms.Find(row, "firm"), _ids.Zones.Find(row, "zone"), row, "quantity"));
        Each("lines", ["id", "from", "to"], _rows.ReadLine);
        ReadLimits();
        foreach (TimeSeries series in _draft.Tables?.Untaken ?? [])
            ReadUntaken(series);

        IEnumerable<string> others = _files.Where(table => !_asked.Contains(table.Key)).SelectMany(table => table);
        _report.WarnOfUnread(_folder, "file", others.Select(file => Path.GetFileName(file)).Order(StringComparer.Ordinal));
        return _draft.Build(name, _folder);
    }

    private string? Find(string table)
    {
        _asked.Add(table);
        if (_files[table].Count() > 1 || (!_files.Contains(table) && table is "zones" or "units"))
        {
            throw new InputException(
                $"{_folder}: a market's folder needs exactly one {table}.csv, and a network's needs node.csv and link.csv");
        }

        if (_files.Contains(table) && !FirstTables.Contains(table))
            _report.NoteCorrectedReading();
        return _files[table].FirstOrDefault();
    }

    private void Each(string table, string[] columns, Action<CsvRow> read)
    {
        if (Find(table) is not { } path)
            return;

        // Total is also the name of a firm.
        bool IsOwner(string firm) => Holds("units", "firm", firm) || Holds("stores", "firm", firm);
        var csv = new CsvTable(TextFile.Read(path), _report, columns)
        {
            MayLabelTotals = label => table is not ("firms" or "contracts") || !IsOwner(label),
        };
        if (CsvTable.HasAny(csv.Headings, LaterColumns))
            _report.NoteCorrectedReading();
        foreach (string column in columns)
            csv.Find(column);
        foreach (CsvRow row in csv.Rows)
            read(row);
        csv.ReportUnread(HarmlessColumns);
    }

    /// <summary>Looks ahead for an id in a table that is yet to be read.</summary>
    private bool Holds(string table, string column, string id) => _files[table]
        .SelectMany(path => new CsvTable(TextFile.Read(path), new ReadingReport(), "id").Rows)
        .Any(row => row.OptionalId(column) == id);

    private void ReadSeries(int? statedPeriods)
    {
        var tables = new SeriesTables(_ids, _report) { Periods = statedPeriods };
        foreach (string table in _files.Select(files => files.Key).Order(StringComparer.Ordinal))
        {
            if (tables.FieldOfTable(table) is not { } field)
                continue;
            string rows = $"{_ids[MarketFields.Table[field].Rows].Noun}s";
            tables.ReadWide(Find(table)!, field, heading => Holds(rows, "id", heading));
            _draft.Tables = tables;
        }

        if (Find("series") is { } path)
        {
            tables.ReadLong(path);
            _draft.Tables = tables;
        }

        _draft.Periods = tables.Periods ?? 1;
    }

    private void ReadUnits()
    {
        var offers = new OrderedDictionary<string, List<CsvRow>>();
        Each("offers", ["unit", "upTo", "price"], row =>
        {
            string unit = Ids.Normal(row.Id("unit"));
            if (!offers.TryAdd(unit, [row]))
                offers[unit].Add(row);
        });
        OfferStack? FindOffers(int unit) => offers.TryGetValue(Ids.Normal(_ids.Units[unit]), out List<CsvRow>? steps)
            ? OfferStack.Read(steps, _ids.Describe(MarketTable.Units, unit))
            : null;

        bool hasCostsElsewhere = offers.Count > 0 || _draft.Tables is not null;
        Each("units", hasCostsElsewhere ? ["id", "zone"] : ["id", "zone", "cost"], row => _rows.ReadUnit(row, FindOffers));
        foreach (List<CsvRow> steps in offers.Values)
            _ids.Units.Find(steps[0], "unit");
    }

    private void ReadLimits()
    {
        Each("limits", _draft.Tables is null ? ["id", "max"] : ["id"], row => _rows.ReadLimit(row));
        Each("weights", ["limit", "unit", "weight"], row =>
            _rows.ReadWeight(_ids.Limits.Find(row, "limit"), _ids.Units.Find(row, "unit"), row, "weight"));
        Each("flows", ["limit", "line", "weight"], row =>
            _rows.ReadFlowWeight(_ids.Limits.Find(row, "limit"), _ids.Lines.Find(row, "line"), row, "weight"));
        if (_ids.Limits.Count > 0 && !_files.Contains("weights") && !_files.Contains("flows"))
            throw new InputException($"{_folder}: limits.csv needs a weights.csv or a flows.csv beside it");
    }

    // Only a contract needs no row of its own. Any other series that is left over names a row that there is not.
    private void ReadUntaken(TimeSeries series)
    {
        IdTable rows = _ids[MarketFields.Table[series.Field].Rows];
        int row = rows.Find(series.Source, rows.Noun, series.Id);
        int zone = _ids.Zones.Find(series.Source, "zone", series.Zone);
        _rows.ReadContract(row, zone, series.Source, "quantity");
    }
}
