using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Formats.Json;

/// <summary>Writes summaries and solutions as JSON.</summary>
internal static class JsonOutput
{
    // Names and messages stay legible. This JSON is not safe to paste into a page as it is.
    private static readonly JsonWriterOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>One object on one line, in UTF-8, with the fields that <paramref name="write"/> gives it.</summary>
    public static ReadOnlyMemory<byte> Object(Action<Utf8JsonWriter> write) => Render(json =>
    {
        json.WriteStartObject();
        write(json);
        json.WriteEndObject();
    });

    /// <summary>A list with one object for each item.</summary>
    public static ReadOnlyMemory<byte> List<T>(IEnumerable<T> items, Action<Utf8JsonWriter, T> write) =>
        Render(json => json.WriteObjects(items, write));

    public static ReadOnlyMemory<byte> Object(params IEnumerable<Fact> facts) => Object(json => json.WriteFacts(facts));

    /// <summary>The summary's fields, and then the solution's tables.</summary>
    public static ReadOnlyMemory<byte> Whole(Solution solution) => Tables(solution.Facts, solution.Tables);

    /// <summary>
    /// Facts, and then each table: as a list of rows or, far shorter, as an object with a list for each column.
    /// </summary>
    public static ReadOnlyMemory<byte> Tables(IEnumerable<Fact> facts, IEnumerable<Table> tables, bool asColumns = false)
    {
        return Object(json =>
        {
            json.WriteFacts(facts);
            foreach (Table table in tables)
            {
                if (asColumns)
                    json.WriteColumns(table);
                else
                    json.WriteRows(table);
            }
        });
    }

    public static void WriteFacts(this Utf8JsonWriter json, params IEnumerable<Fact> facts)
    {
        foreach (Fact fact in facts)
        {
            json.WritePropertyName(fact.Name);
            fact.Value.WriteTo(json);
        }
    }

    public static void WriteList(this Utf8JsonWriter json, string name, IEnumerable<Cell> cells)
    {
        json.WriteStartArray(name);
        foreach (Cell cell in cells)
            cell.WriteTo(json);
        json.WriteEndArray();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter json, IEnumerable<T> items, Action<Utf8JsonWriter, T> write)
    {
        json.WriteStartArray();
        foreach (T item in items)
        {
            json.WriteStartObject();
            write(json, item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>Any value on one line, in UTF-8.</summary>
    public static ReadOnlyMemory<byte> Render(Action<Utf8JsonWriter> write)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, Readable))
            write(json);
        return bytes.WrittenMemory;
    }

    private static void WriteColumns(this Utf8JsonWriter json, Table table)
    {
        json.WriteStartObject(table.Name);
        foreach (Column column in table.Columns)
            json.WriteList(column.Name, Enumerable.Range(0, table.Rows).Select(column.At));
        json.WriteEndObject();
    }

    private static void WriteRows(this Utf8JsonWriter json, Table table)
    {
        if (table.IsList)
        {
            json.WriteList(table.Name, Enumerable.Range(0, table.Rows).Select(table.Columns[^1].At));
            return;
        }

        json.WritePropertyName(table.Name);
        json.WriteObjects(Enumerable.Range(0, table.Rows), (_, row) =>
        {
            foreach (Column column in table.Columns)
            {
                json.WritePropertyName(column.Name);
                column.At(row).WriteTo(json);
            }
        });
    }
}
