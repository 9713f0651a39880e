using System.Text;
using nietras.SeparatedValues;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Formats.Csv;

/// <summary>Writes tables as CSV, in UTF-8.</summary>
internal static class CsvOutput
{
    /// <summary>Several tables share one header, and a first column that says which table a row is from.</summary>
    public static ReadOnlyMemory<byte> Write(params IReadOnlyList<Table> tables)
    {
        tables = [.. tables.Where(table => !table.IsLeftOutOfCsv)];
        Column[] all = [.. tables.SelectMany(table => table.Columns)];
        Column[] ordered = [.. all.Where(column => !column.IsLastInCsv), .. all.Where(column => column.IsLastInCsv)];
        string[] headings = [.. ordered.Select(column => column.Heading).Distinct()];
        string[] lead = tables.Count > 1 ? ["table"] : [];
        using var text = new StringWriter { NewLine = "\n" };
        using (SepWriter csv = Sep.New(',').Writer(options => options with { Escape = true, WriteHeader = false }).To(text))
        {
            WriteRow(csv, lead.Concat(headings).Select(heading => (Cell)heading));
            foreach (Table table in tables)
            {
                IEnumerable<Cell> leadCells = lead.Select(_ => (Cell)table.Name);
                Column? Under(string heading) => table.Columns.FirstOrDefault(column => column.Heading == heading);
                Column?[] columns = Array.ConvertAll(headings, Under);
                for (int row = 0; row < table.Rows; row++)
                    WriteRow(csv, leadCells.Concat(columns.Select(column => column?.At(row) ?? default)));
            }
        }

        return Encoding.UTF8.GetBytes(text.ToString());
    }

    private static void WriteRow(SepWriter csv, IEnumerable<Cell> cells)
    {
        using SepWriter.Row row = csv.NewRow();
        foreach ((int column, Cell cell) in cells.Index())
        {
            // A spreadsheet would run a text that starts like a formula; an apostrophe keeps it a text.
            bool looksLikeFormula = cell.Text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];
            row[column].Set(looksLikeFormula ? $"'{cell.Text}" : cell.ToString());
        }
    }
}
