using nietras.SeparatedValues;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Csv;

/// <summary>
/// A table as a spreadsheet saves it: parted by commas, semicolons, tabs or bars, with any title above its header, blank rows,
/// and columns in any order and letter case.
/// </summary>
internal sealed class CsvTable
{
    private const int MostTitleLines = 50;
    private const string Separators = ",;\t|";

    private readonly Dictionary<string, int> _columns = [];
    private readonly Dictionary<string, int> _asked = [];
    private readonly string _body;
    private readonly char _separator;
    private readonly int _headerLine;

    /// <param name="file">The file.</param>
    /// <param name="needed">The columns by which its header is known.</param>
    public CsvTable(TextFile file, params string[] needed)
        : this(file, cells => !needed.Select(Names.Key).Except(cells.Select(Names.Key)).Any(), $"the columns {string.Join(", ", needed)}")
    {
    }

    /// <param name="file">The file.</param>
    /// <param name="isHeader">Whether the cells of a line make it the header.</param>
    /// <param name="needed">What a header has, for the complaint if there is none.</param>
    public CsvTable(TextFile file, Func<string[], bool> isHeader, string needed)
    {
        File = file;
        var lines = new LineReader(file.Text);
        (Headings, _body) = ([], "");
        while (Headings.Length == 0 && lines.Number < MostTitleLines && lines.Next(out _))
        {
            if (TryHeader(lines.Untrimmed.ToString(), isHeader) is var (cells, separator))
                (Headings, _separator, _headerLine, _body) = (cells, separator, lines.Number, lines.Rest.ToString());
        }

        if (Headings.Length == 0)
            throw file.Fault(1, $"there is no header with {needed}");
        foreach ((int column, string heading) in Headings.Index())
        {
            if (Names.Key(heading) is { Length: > 0 } key && !_columns.TryAdd(key, column))
                throw file.Fault(_headerLine, $"the column {InputException.Quote(heading)} is given twice");
        }

        // A comma can be part of a number only if it parts no fields, or stands in quotes.
        if (_body.Contains(',') && (_separator != ',' || _body.Contains('"')))
        {
            foreach (string cell in Split(_body, _separator).SelectMany(row => row.Cells))
                Numbers.Observe(cell);
        }
    }

    public TextFile File { get; }

    public string[] Headings { get; }

    public NumberReader Numbers { get; } = new();

    /// <summary>Refuses a table with more rows, before any is read.</summary>
    public int MostRows
    {
        init
        {
            if (_body.AsSpan().TrimEnd().Count('\n') >= value)
                throw File.Fault($"the table has more rows than the limit of {value}");
        }
    }

    /// <summary>The rows that are not blank. A header that is repeated, as in files that were joined, is passed over.</summary>
    public IEnumerable<CsvRow> Rows => Split(_body, _separator)
        .Where(row => row.Cells.Any(cell => cell.Length > 0) && !row.Cells.SequenceEqual(Headings))
        .Select(row => Check(new CsvRow(this, _headerLine + row.Line, row.Cells), row.Cells));

    /// <summary>The headings of the columns that no row was asked for.</summary>
    public IEnumerable<string> Unread => _columns.Values.Except(_asked.Values).Select(column => Headings[column]);

    /// <summary>A complaint about the header.</summary>
    public InputException Fault(string cause) => File.Fault(_headerLine, cause);

    /// <summary>A column's position, or -1.</summary>
    public int Find(string name) =>
        _asked.TryGetValue(name, out int column) ? column : _asked[name] = _columns.GetValueOrDefault(Names.Key(name), -1);

    /// <summary>Splits a line by the separator that gives it the most columns, among those whose names make it a header.</summary>
    public static (string[] Headings, char Separator)? TryHeader(string line, Func<string[], bool> isHeader) => Separators
        .Select(separator => (Headings: SplitLine(line, separator), Separator: separator))
        .Where(header => isHeader(header.Headings))
        .OrderByDescending(header => header.Headings.Length)
        .Cast<(string[], char)?>()
        .FirstOrDefault();

    public static string[] SplitLine(string line, char separator) => Split(line, separator).FirstOrDefault().Cells ?? [];

    private static IEnumerable<(int Line, string[] Cells)> Split(string text, char separator)
    {
        using SepReader reader = Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.Outer })
            .FromText(text);
        for (int line = 1; reader.MoveNext(); line += 1 + reader.Current.Span.Count('\n'))
            yield return (line, Copy(reader.Current));
    }

    private static string[] Copy(SepReader.Row row)
    {
        var cells = new string[row.ColCount];
        for (int i = 0; i < cells.Length; i++)
            cells[i] = row[i].Span.Trim().ToString();
        return cells;
    }

    private CsvRow Check(CsvRow row, string[] cells)
    {
        int filled = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1, named = Array.FindLastIndex(Headings, heading => heading.Length > 0) + 1;
        return filled > Headings.Length ? throw row.Fault($"the row has {filled} fields, and the header {Headings.Length}; does a value hold '{_separator}'?")
            : cells.Length < named ? throw row.Fault($"the row has {cells.Length} fields, and the header {named}; is it cut short, or is a quote left open?")
            : cells.Any(cell => cell.Contains('\n') && cell.Count(_separator) >= named - 1 && named > 1) ? throw row.Fault("a quote is left open")
            : row;
    }
}
