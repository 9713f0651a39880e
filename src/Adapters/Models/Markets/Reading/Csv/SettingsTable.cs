using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// The fields of a market as a whole, from <c>settings.csv</c>: a row for each <c>setting</c> with its <c>value</c>, or one row
/// with a column for each.
/// </summary>
internal sealed class SettingsTable : Record
{
    private const string Setting = "setting";
    private const string Value = "value";

    private static readonly string[] Known = ["periods", "periodHours", "priceCap", "priceFloor", "fixedCost", "region"];

    private readonly TextFile _file;
    private readonly Dictionary<string, CsvRow> _rows = [];

    private SettingsTable(CsvTable table)
    {
        _file = table.File;
        List<string> unknown = [];
        foreach (CsvRow row in table.Rows)
        {
            string name = row.Id(Setting);
            if (!Array.Exists(Known, known => Names.Key(known) == Names.Key(name)))
                unknown.Add(name);
            else if (!_rows.TryAdd(Names.Key(name), row))
                throw row.Fault($"the setting {InputException.Quote(name)} is given twice");
        }

        table.Find(Value);
        table.Report.WarnOfUnread(_file.Name, Setting, unknown);
    }

    /// <summary>Reads the file in either form; null if it has no row.</summary>
    public static Record? Read(string path, ReadingReport report)
    {
        static bool IsByRows(string[] cells) => CsvTable.Has(cells, Setting) && CsvTable.Has(cells, Value);
        static bool IsHeader(string[] cells) => IsByRows(cells) || CsvTable.HasAny(cells, Known);
        var table = new CsvTable(TextFile.Read(path), report, IsHeader, $"the columns {Setting}, {Value}");
        Record? settings = IsByRows(table.Headings) ? new SettingsTable(table) : OnlyRow(table);
        table.ReportUnread(new NameList(NameList.Remarks, "unit, units"));
        return settings;
    }

    public override bool Has(string name) => RowOf(name)?.Has(Value) == true;

    public override string? OptionalId(string name) => RowOf(name)?.OptionalId(Value);

    public override double? OptionalNumber(string name, double? whenNull = null) => RowOf(name)?.OptionalNumber(Value, whenNull);

    public override InputException Fault(string cause) => _file.Fault(cause);

    public override InputException Fault(string name, string cause) => RowOf(name)?.Fault(name, cause) ?? Fault(cause);

    private static CsvRow? OnlyRow(CsvTable table)
    {
        foreach (string name in Known)
            table.Find(name);
        CsvRow[] rows = [.. table.Rows.Take(2)];
        return rows is [_, var second]
            ? throw second.Fault($"one row is needed, or else the columns {Setting}, {Value}")
            : rows.FirstOrDefault();
    }

    private CsvRow? RowOf(string name) => _rows.GetValueOrDefault(Names.Key(name));
}
