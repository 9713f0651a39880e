using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Csv;

/// <summary>One row of a <see cref="CsvTable"/>. A blank cell is a field that is not given.</summary>
internal sealed class CsvRow(CsvTable table, int line, string[] cells) : Record
{
    public int Line => line;

    public string Place => table.File.Place(line);

    /// <summary>The cell at a position; empty if the row ends before it.</summary>
    public string this[int column] => column >= 0 && column < cells.Length ? cells[column] : "";

    public override bool Has(string name) => OptionalId(name) is not null;

    public override string? OptionalId(string name) => this[table.Find(name)] is { Length: > 0 } cell ? cell : null;

    public override double? OptionalNumber(string name, double? whenNull = null) => ToNumber(name, this[table.Find(name)], whenNull);

    public double? OptionalNumber(int column) => ToNumber(table.Headings[column], this[column], null);

    public override InputException Fault(string cause) => table.File.Fault(line, cause);

    public override InputException Fault(string name, string cause) => Fault($"{name}: {cause}");

    private double? ToNumber(string name, string cell, double? whenNull) => cell.Length == 0 ? null
        : table.Numbers.Read(cell, out double value) is { } fault ? throw Fault(name, fault)
        : double.IsFinite(value) || value == whenNull ? value
        : throw Fault(name, "the number is not finite");
}
