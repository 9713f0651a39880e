using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Models.Markets;

/// <summary>
/// Reads a folder's time series, which the rows then take as they are read. A <i>wide</i> table, such as <c>units-max.csv</c>,
/// has a row for each period and a column for each id. The <i>long</i> one, <c>series.csv</c>, has a row for each period and id,
/// and a column for each field.
/// </summary>
internal sealed class SeriesTables(MarketIds ids, ReadingReport report)
{
    private const string Period = "period";
    private const string Contract = "contract";

    private static readonly MarketField[] Fields =
        Array.FindAll(Enum.GetValues<MarketField>(), field => MarketFields.Table[field].IsSeries);

    /// <summary>Columns that say when a period is, for people to read.</summary>
    private static readonly NameList Labels = new("time, timestamp, datetime, date, year, month, day, hour, snapshot, snapshots");
    private static readonly NameList Remarks = Labels.With(NameList.Remarks);

    private readonly OrderedDictionary<string, TimeSeries> _series = [];
    private readonly HashSet<string> _taken = [];

    /// <summary>The market's periods, once its settings or a table have told.</summary>
    public int? Periods { get; set; }

    /// <summary>The series that no row has taken.</summary>
    public TimeSeries[] Untaken => [.. _series.Keys.Where(key => !_taken.Contains(key)).Select(key => _series[key])];

    /// <summary>The field whose wide table has a name, in the form of <see cref="Names.Key"/>; null if none has.</summary>
    public MarketField? FieldOfTable(string name)
    {
        foreach (MarketField field in Fields)
        {
            MarketFieldSpec spec = MarketFields.Table[field];
            if (spec.Columns is null && Names.Key($"{ids[spec.Rows].Noun}s{spec.Name}") == name)
                return field;
        }

        return null;
    }

    /// <param name="path">The file.</param>
    /// <param name="field">The field that it holds.</param>
    /// <param name="isId">Whether a heading that looks like a remark, as Source does, is the id of a row.</param>
    public void ReadWide(string path, MarketField field, Func<string, bool> isId)
    {
        // A data frame leaves the heading of its index blank.
        static bool IsHeader(string[] cells) => cells is ["", not "", ..] || CsvTable.Has(cells, Period) || HasLabel(cells);
        var table = new CsvTable(TextFile.Read(path), report, IsHeader, $"a column {Period} or time");
        CsvRow[] rows = [.. table.Rows.Take(MarketShape.MostPeriods + 1)];
        if (rows.Length is 0 or > MarketShape.MostPeriods)
            throw table.Fault($"the table needs a row for each period, from 1 to {MarketShape.MostPeriods} of them");
        Periods ??= rows.Length;
        if (rows.Length != Periods)
            throw table.Fault($"the table has {rows.Length} rows, and the market {Periods} periods");

        int[] periods = NumberRows(table, rows);
        foreach ((int column, string heading) in table.Headings.Index())
        {
            bool isIndex = column == 0 && heading is "";
            if (isIndex || column == table.Find(Period) || (Remarks.Contains(heading) && !isId(heading)))
                continue;
            for (int row = 0; row < rows.Length; row++)
            {
                if (rows[row].OptionalNumber(column, MarketFields.Table[field].Unbounded) is { } value)
                    SeriesOf(field, heading, zone: "", rows[row]).Add(periods[row], value, rows[row], heading);
            }
        }
    }

    public void ReadLong(string path)
    {
        var table = new CsvTable(TextFile.Read(path), report, Period);
        int first = int.MaxValue, last = 0;
        foreach (CsvRow row in table.Rows)
        {
            int period = row.OptionalWhole(Period, 0, (Periods ?? MarketShape.MostPeriods) - 1) ?? throw row.Missing(Period);
            first = Math.Min(first, period);
            last = Math.Max(last, period);
            ReadLongRow(row, period);
        }

        if (Periods is null && first is > 0 and < int.MaxValue)
            throw table.Fault($"periods count from 0, and these start at {first}; if so meant, put periods in settings.csv");
        Periods ??= last + 1;
        table.ReportUnread(Remarks);
    }

    public bool Has(MarketField field, int row) => _series.ContainsKey(KeyOf(field, row, column: 0));

    /// <summary>The series of a row that is being read; null if it has none for the field.</summary>
    public TimeSeries? Take(MarketField field, int row, int column)
    {
        if (!MarketFields.Table[field].IsSeries)
            return null;
        string key = KeyOf(field, row, column);
        return _series.TryGetValue(key, out TimeSeries? series) && _taken.Add(key) ? series : null;
    }

    private static string KeyOf(MarketField field, string id, string zone) =>
        $"{(int)field}\n{Ids.Normal(id)}\n{Ids.Normal(zone)}";

    private static string HeadingOf(MarketField field) =>
        field == MarketField.Contract ? Contract : MarketFields.Table[field].Name;

    private static bool HasLabel(string[] headings) => Array.Exists(headings, heading => Labels.Contains(heading));

    /// <summary>
    /// Each row's period: by its number, counted from the least, or else by its place. Beside a date, numbers may start again
    /// each day.
    /// </summary>
    private static int[] NumberRows(CsvTable table, CsvRow[] rows)
    {
        int column = table.Find(Period);
        if (!Array.TrueForAll(rows, row => table.Numbers.Read(row[column], out _) is null))
            return [.. Enumerable.Range(0, rows.Length)];
        int[] numbers = Array.ConvertAll(rows, row => row.OptionalWhole(Period, 0, int.MaxValue)!.Value);
        int first = numbers.Min();
        bool repeats = numbers.Distinct().Count() < rows.Length;
        if (repeats && HasLabel(table.Headings))
            return [.. Enumerable.Range(0, rows.Length)];
        if (repeats || numbers.Max() - first >= rows.Length)
            throw table.Fault($"the column {Period} must have each number from {first} to {first + rows.Length - 1L} once");
        return Array.ConvertAll(numbers, number => number - first);
    }

    private string KeyOf(MarketField field, int row, int column) =>
        KeyOf(field, ids[MarketFields.Table[field].Rows][row], field == MarketField.Contract ? ids.Zones[column] : "");

    private TimeSeries SeriesOf(MarketField field, string id, string zone, CsvRow row)
    {
        string key = KeyOf(field, id, zone);
        if (!_series.TryGetValue(key, out TimeSeries? series))
        {
            series = new TimeSeries(field, id, zone, row);
            _series.Add(key, series);
        }

        return series;
    }

    private void ReadLongRow(CsvRow row, int period)
    {
        MarketTable[] named = Array.FindAll(MarketChangeReader.SearchOrder, table => row.Has(ids[table].Noun));
        if (named is not ([_] or [MarketTable.Firms, MarketTable.Zones]))
            throw row.Fault("the row must name one zone, unit, line or limit, or a firm and a zone");
        IdTable rows = ids[named[0]];
        MarketField[] own = Array.FindAll(Fields, field => MarketFields.Table[field].Rows == named[0]);
        foreach (MarketField field in Fields)
        {
            string heading = HeadingOf(field);
            if (!row.Has(heading))
                continue;
            if (!Array.Exists(own, each => HeadingOf(each) == heading))
                throw row.Fault(heading, $"a {rows.Noun} has no such field that differs between periods");
            if (MarketFields.Table[field].Rows != named[0])
                continue;
            double value = row.OptionalNumber(heading, MarketFields.Table[field].Unbounded)!.Value;
            string zone = field == MarketField.Contract ? row.Id(ids.Zones.Noun) : "";
            SeriesOf(field, row.Id(rows.Noun), zone, row).Add(period, value, row, heading);
        }
    }
}
