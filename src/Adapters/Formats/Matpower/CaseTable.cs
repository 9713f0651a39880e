using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Markets;

namespace ViRealtime.Adapters.Formats.Matpower;

/// <summary>One table of a MATPOWER case. Its complaints name the line, the row and the column.</summary>
internal sealed class CaseTable(string name, MatlabMatrix matrix, TextFile file, MatlabScanner text)
{
    private readonly string[] _headings = (name switch
    {
        "bus" => CaseColumns.Bus,
        "gen" => CaseColumns.Generator,
        "branch" => CaseColumns.Branch,
        "dcline" => CaseColumns.DcLine,
        "gencost" or "dclinecost" => CaseColumns.Cost,
        _ => name,
    }).Split(' ');

    public int Rows => matrix.Rows;

    public int Columns => matrix.Columns;

    /// <summary>The position of a column that the table must have, if it has any rows.</summary>
    public int Column(string heading)
    {
        int column = Array.IndexOf(_headings, heading);
        if (Rows > 0 && column >= Columns)
            throw Fault(0, $"the table has {Columns} columns, and {heading} is column {column + 1}");
        return column;
    }

    /// <summary>Whether the table has a column, and any row passes a test there.</summary>
    public bool Any(string heading, Func<double, bool> test)
    {
        int column = Array.IndexOf(_headings, heading);
        for (int row = 0; row < Rows && column < Columns; row++)
        {
            if (test(matrix[row, column]))
                return true;
        }

        return false;
    }

    /// <summary>An entry, which must be finite unless it is the infinity that stands for no bound.</summary>
    public double Number(int row, int column, double? unbounded = null)
    {
        double value = matrix[row, column];
        if (Math.Abs(value) <= MarketFieldSpec.Largest || value == unbounded)
            return value;
        throw Fault(row, $"{_headings[Math.Min(column, _headings.Length - 1)]} must be a number from -1e30 to 1e30");
    }

    public string Place(int row) =>
        $"{(row < matrix.RowStarts.Count ? file.Place(text.LineAt(matrix.RowStarts[row])) : file.Name)}: {name} {row + 1}";

    public InputException Fault(int row, string cause) => new($"{Place(row)}: {cause}");
}
