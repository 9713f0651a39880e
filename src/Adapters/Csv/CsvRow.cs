using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Csv;

/// <summary>One row of a <see cref="CsvTable"/>. A blank cell is a field that is not given.</summary>
internal sealed class CsvRow(CsvTable table, int line, string[] cells) : Record
{
    public int Line => line;

    public override bool Has(string name) => OptionalId(name) is not null;

    public override string? OptionalId(string name) => table.Find(name) is >= 0 and var column && cells[column].Length > 0 ? cells[column] : null;

    public override double? OptionalNumber(string name, double? whenNull = null) => OptionalId(name) is not { } cell ? null
        : table.Numbers.Read(cell, out double value) is { } fault ? throw Fault(name, fault)
        : double.IsFinite(value) || value == whenNull ? value
        : throw Fault(name, "the number is not finite");

    public override InputException Fault(string cause) => table.File.Fault(line, cause);

    public override InputException Fault(string name, string cause) => Fault($"{name}: {cause}");
}
