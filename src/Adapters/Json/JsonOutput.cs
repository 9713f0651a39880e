using System.Buffers;
using System.Text.Json;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Json;

/// <summary>Writes summaries and solutions as JSON.</summary>
internal static class JsonOutput
{
    /// <summary>One object on one line, in UTF-8, with the fields that <paramref name="write"/> gives it.</summary>
    public static ReadOnlyMemory<byte> Object(Action<Utf8JsonWriter> write)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            write(json);
            json.WriteEndObject();
        }

        return bytes.WrittenMemory;
    }

    public static ReadOnlyMemory<byte> Object(params IEnumerable<Fact> facts) => Object(json => json.WriteFacts(facts));

    /// <summary>The summary's fields, and then each table as a list of rows.</summary>
    public static ReadOnlyMemory<byte> Whole(Solution solution) => Object(json =>
    {
        json.WriteFacts(solution.Facts);
        foreach (Table table in solution.Tables)
            json.WriteTable(table);
    });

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

    private static void WriteTable(this Utf8JsonWriter json, Table table)
    {
        json.WriteStartArray(table.Name);
        for (int row = 0; row < table.Rows; row++)
        {
            json.WriteStartObject();
            foreach (Column column in table.Columns)
            {
                json.WritePropertyName(column.Name);
                column.At(row).WriteTo(json);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
