using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Csv;

/// <summary>
/// A table as a spreadsheet saves it: with any title above its header, blank rows, a row of totals, and columns in any order and
/// letter case. It notes which columns are asked for, so that it can account for the others.
/// </summary>
internal sealed class CsvTable
{
    private const int MostTitleLines = 50;

    private readonly Dictionary<string, int> _columns = [];
    private readonly Dictionary<string, int> _asked = [];
    private readonly HashSet<int> _used = [];

    // Columns with the same name are twins, and the name finds the last of them. This maps each earlier twin to that last one.
    private readonly Dictionary<int, int> _lastTwins = [];

    // Twins that disagree matter only if they are used, and a reader may ask for a column after it has taken the rows.
    private readonly Dictionary<int, CsvRow> _disagreements = [];

    private readonly ColumnValues _values;
    private readonly string _body = "";
    private readonly char _separator;
    private readonly int _headerLine;

    /// <param name="file">The file.</param>
    /// <param name="report">Receives what the user should know.</param>
    /// <param name="needed">The columns by which its header is known.</param>
    public CsvTable(TextFile file, ReadingReport report, params string[] needed)
        : this(file, report, cells => needed.All(name => Has(cells, name)), $"the columns {string.Join(", ", needed)}")
    {
    }

    /// <param name="file">The file.</param>
    /// <param name="report">Receives what the user should know.</param>
    /// <param name="isHeader">Whether the cells of a line make it the header.</param>
    /// <param name="needed">What a header has, for the complaint if there is none.</param>
    public CsvTable(TextFile file, ReadingReport report, Func<string[], bool> isHeader, string needed)
    {
        File = file;
        Report = report;
        var lines = new LineReader(file.Text);
        while (Headings is [] && lines.Number < MostTitleLines && lines.Next(out _))
        {
            if (CsvText.TryHeader(lines.Untrimmed.ToString(), isHeader) is not var (cells, separator))
                continue;
            Headings = cells;
            _separator = separator;
            _headerLine = lines.Number;
            _body = lines.Rest.ToString();
        }

        if (Headings is [])
            throw file.Fault(1, $"there is no header with {needed}");
        file.ReportEncoding(report);
        _values = new ColumnValues(Headings.Length);
        IndexHeadings();

        // A comma can be part of a number only if it parts no fields, or stands in quotes.
        if (_separator == ';' || (_body.Contains(',') && (_separator != ',' || HasQuotedNumber(_body))))
            Numbers = DecimalMark.Find(this, FilledRows(), pointsMayGroup: _separator == ';');
    }

    public TextFile File { get; }

    public ReadingReport Report { get; }

    public string[] Headings { get; } = [];

    public NumberReader Numbers { get; } = new();

    /// <summary>Whether the format lets <c>NaN</c> and the like stand for a blank. If not, they do so with a warning.</summary>
    public bool ExpectsMissingValues { get; init; }

    /// <summary>
    /// Whether, of two columns with one name and different values, the later counts, with a warning. If not, it is an error to
    /// use them.
    /// </summary>
    public bool LaterTwinCounts { get; init; }

    /// <summary>Whether a last row with this label may be a row of totals. It is not, if the label is somebody's name.</summary>
    public Func<string, bool> MayLabelTotals { get; init; } = _ => true;

    /// <summary>Refuses a table with more rows, before any is read.</summary>
    public int MostRows
    {
        init
        {
            if (_body.AsSpan().TrimEnd().Count('\n') >= value)
                throw File.Fault($"the table has more rows than the limit of {value}");
        }
    }

    /// <summary>The rows that hold data. A header that is repeated, as in files that were joined, is passed over.</summary>
    public IEnumerable<CsvRow> Rows
    {
        get
        {
            CsvRow? held = null;
            foreach (CsvRow row in FilledRows())
            {
                if (held is not null)
                    yield return Admit(held);
                held = row;
            }

            if (held is null)
                yield break;
            if (!TotalRow.SumsUp(held, FilledRows().SkipLast(1), this))
            {
                yield return Admit(held);
                yield break;
            }

            Report.Assume($"{held.Place} is a row of totals");
            Report.NoteCorrectedReading();
        }
    }

    /// <summary>Whether some headings include a name, in any spelling.</summary>
    public static bool Has(string[] headings, string name) =>
        Array.Exists(headings, heading => Names.Key(heading) == Names.Key(name) || Names.IsCutFrom(heading, name));

    public static bool HasAny(string[] headings, IEnumerable<string> names) => names.Any(name => Has(headings, name));

    /// <summary>A complaint about the header.</summary>
    public InputException Fault(string cause) => File.Fault(_headerLine, cause);

    /// <summary>A column's position, or -1. From now on the column counts as used.</summary>
    public int Find(string name)
    {
        if (_asked.TryGetValue(name, out int column))
            return column;
        if (!_columns.TryGetValue(Names.Key(name), out column))
            column = Array.FindIndex(Headings, heading => Names.IsCutFrom(heading, name));
        _asked[name] = column;
        return Use(column);
    }

    /// <summary>The position of the first of some names that the table has, or -1.</summary>
    public int FindFirst(IEnumerable<string> names) => names.Select(Find).FirstOrDefault(column => column >= 0, -1);

    /// <summary>Makes a column count as used, and returns it.</summary>
    public int Use(int column)
    {
        bool isFirstUse = _used.Add(column);
        if (isFirstUse && _disagreements.TryGetValue(column, out CsvRow? row))
            ReportDisagreement(row, column);
        return column;
    }

    /// <summary>Once the rows are read, warns of the columns that hold values and are neither used nor harmless.</summary>
    public void ReportUnread(NameList harmless, string? advice = null)
    {
        var unread = new List<string>();
        foreach ((int column, string heading) in Headings.Index())
        {
            // A data frame writes its row numbers in a first column with no heading.
            bool isIndex = column == 0 && heading is "";
            bool isUsed = _used.Contains(column) || _used.Contains(_lastTwins.GetValueOrDefault(column, column));
            if (isUsed || isIndex || _values.IsBlank(column))
                continue;
            if (!harmless.Contains(heading, _values.OnlyValue(column)))
                unread.Add(heading is "" ? $"number {column + 1}" : heading);
        }

        Report.WarnOfUnread(File.Name, "column", unread, advice);
    }

    private static bool HasQuotedNumber(ReadOnlySpan<char> text)
    {
        for (int quote = text.IndexOf('"'); quote >= 0; quote = text.IndexOf('"'))
        {
            text = text[(quote + 1)..];
            if (text.TrimStart(" \u00A0+-−$€£") is [>= '0' and <= '9', ..])
                return true;
        }

        return false;
    }

    private void IndexHeadings()
    {
        foreach ((int column, string heading) in Headings.Index().Reverse())
        {
            string key = Names.Key(heading);

            // A program marks a column of its own with an underscore, as grid2demand does with "_zone_id".
            if (key is "" || (heading.StartsWith('_') && Headings.Contains(heading[1..])))
                continue;
            if (!_columns.TryAdd(key, column))
                _lastTwins[column] = _columns[key];
        }
    }

    private IEnumerable<CsvRow> FilledRows() => CsvText.Split(_body, _separator)
        .Where(row => Array.Exists(row.Cells, cell => cell.Length > 0) && !row.Cells.AsSpan().SequenceEqual(Headings))
        .Select(row => new CsvRow(this, _headerLine + row.Line, row.Cells));

    private CsvRow Admit(CsvRow row)
    {
        CheckWidth(row);
        foreach ((int earlier, int last) in _lastTwins)
        {
            if (row[earlier] == row[last])
                continue;
            if (_used.Contains(last))
                ReportDisagreement(row, last);
            else
                _disagreements.TryAdd(last, row);
        }

        _values.Observe(row);
        return row;
    }

    private void ReportDisagreement(CsvRow row, int column)
    {
        string cause = $"the column {InputException.Quote(Headings[column])} is given twice, with different values";
        if (!LaterTwinCounts)
            throw row.Fault(cause);
        row.Warn($"{cause}; the later one counts");
    }

    private void CheckWidth(CsvRow row)
    {
        int filled = Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1;
        int named = Array.FindLastIndex(Headings, heading => heading.Length > 0) + 1;
        if (filled > Headings.Length)
            throw row.Fault($"the row has {filled} fields, and the header {Headings.Length}; does a value hold '{_separator}'?");
        if (row.Cells.Length < named)
        {
            throw row.Fault(
                $"the row has {row.Cells.Length} fields, and the header {named}; is it cut short, or is a quote left open?");
        }

        foreach (string cell in row.Cells)
        {
            if (named > 1 && cell.Contains('\n') && cell.AsSpan().Count(_separator) >= named - 1)
                throw row.Fault("a quote is left open");
        }
    }
}
