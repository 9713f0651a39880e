using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Csv;

/// <summary>
/// One row of a <see cref="CsvTable"/>. A cell that is blank, or marked as missing, is a field that is not given.
/// </summary>
internal sealed class CsvRow(CsvTable table, int line, string[] cells) : Record
{
    public int Line => line;

    public string Place => table.File.Place(line);

    public string[] Cells => cells;

    /// <summary>The cell at a position; empty if the row ends before it.</summary>
    public string this[int column] => column >= 0 && column < cells.Length ? cells[column] : "";

    /// <summary>Whether a cell is blank, or holds what pandas, R, Excel or a database writes for a missing value.</summary>
    public static bool IsMissing(string cell) => cell is not [>= '0' and <= '9', ..]
        && cell is "" or "NaN" or "nan" or "NAN" or "NA" or "na" or "<NA>" or "N/A" or "n/a" or "#N/A"
            or "null" or "NULL" or "Null" or "<Null>";

    public override bool Has(string name) => !IsMissing(this[table.Find(name)]);

    public override string? OptionalId(string name) => Text(table.Find(name));

    // Where an id is needed, "NA" is one.
    public override string Id(string name)
    {
        string cell = this[table.Find(name)];
        if (cell is "")
            throw Missing(name);
        return cell;
    }

    public override double? OptionalNumber(string name, double? whenNull = null) => ToNumber(name, OptionalId(name), whenNull);

    public double? OptionalNumber(int column, double? whenNull = null) =>
        column < 0 ? null : ToNumber(table.Headings[column], Text(column), whenNull);

    /// <summary>The cell at a position, or null if it is not given.</summary>
    public string? Text(int column)
    {
        string cell = this[column];
        if (!IsMissing(cell))
            return cell;
        if (cell.Length > 0)
        {
            table.Report.NoteCorrectedReading();
            if (!table.ExpectsMissingValues)
                Warn($"{InputException.Quote(cell)} under {InputException.Quote(table.Headings[column])} is taken for a blank");
        }

        return null;
    }

    /// <summary>The cell at a position as an id in its normal form. In a file that groups thousands, "1.300" is 1300.</summary>
    public string NormalId(int column)
    {
        string cell = this[column];
        if (cell.Length > 0)
            return Ids.Normal(table.Numbers.Ungroup(cell));
        string heading = table.Headings[column];
        throw heading is "" ? Fault($"column {column + 1} is blank") : Missing(heading);
    }

    public override InputException Missing(string name) => this[table.Find(name)] is { Length: > 0 } mark
        ? Fault(name, $"{InputException.Quote(mark)} is not a number")
        : base.Missing(name);

    public override InputException Fault(string cause) => table.File.Fault(line, cause);

    public override InputException Fault(string name, string cause) => Fault($"{name}: {cause}");

    public InputException Fault(int column, string cause) => Fault(table.Headings[column], cause);

    /// <summary>Warns of something in this row. Other rows of which the same is said are only counted.</summary>
    public void Warn(string what) => table.Report.Tally(table.File, line, what);

    private double? ToNumber(string name, string? cell, double? whenNull)
    {
        if (cell is null)
            return null;
        if (table.Numbers.Read(cell, out double value) is { } fault)
            throw Fault(name, fault);
        if (!double.IsFinite(value) && value != whenNull)
            throw Fault(name, "the number is not finite");
        return value;
    }
}
