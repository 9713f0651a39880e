using System.Text;
using System.Text.Json;
using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Formats.Updates;

/// <summary>
/// Splits a file into its updates: rows of CSV, JSON on each line, or objects spread over lines, alone or in a list.
/// </summary>
internal static class UpdateFile
{
    private static readonly JsonReaderOptions Lenient =
        new() { AllowMultipleValues = true, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public static bool IsCsv(string name) => FileNames.HasExtension(name, ".csv");

    public static List<UpdateText> Split(TextFile file, Model model, Action<string> warn)
    {
        var report = new ReadingReport();
        file.ReportEncoding(report);
        Array.ForEach(report.Warnings, warn);
        if (IsCsv(file.Name))
            return ByRow(file, model, warn);

        try
        {
            return ByValue(Encoding.UTF8.GetBytes(file.Text));
        }
        catch (JsonException)
        {
            // Line by line, a broken update is refused with its reason and spoils no other.
            return [.. file.Lines().Select(line => new UpdateText(line.Number, line.Text))];
        }
    }

    private static List<UpdateText> ByRow(TextFile file, Model model, Action<string> warn)
    {
        var csv = new UpdateCsv(model.Changes, warning => warn($"{file.Name}: {warning}"));
        List<UpdateText> rows = [.. csv.Read(file.Lines())];
        foreach (string heading in csv.Unknown)
            warn($"{file.Name}: the column {InputException.Quote(heading)} is unknown, and is not used");
        if (!csv.HasHeader)
            throw file.Fault(1, $"there is no header with any of {string.Join(", ", model.Changes.Headings.Distinct())}");
        return rows;
    }

    private static List<UpdateText> ByValue(ReadOnlySpan<byte> text)
    {
        var updates = new List<UpdateText>();
        var reader = new Utf8JsonReader(text, Lenient);
        bool isList = text.TrimStart(" \t\n"u8) is [(byte)'[', ..] && text.TrimEnd(" \t\n"u8) is [.., (byte)']'];
        int line = 1;
        int countedBytes = 0;
        while (reader.Read())
        {
            if (isList && reader is { CurrentDepth: 0, TokenType: JsonTokenType.StartArray or JsonTokenType.EndArray })
                continue;
            int start = (int)reader.TokenStartIndex;
            reader.Skip();
            line += text[countedBytes..start].Count((byte)'\n');
            countedBytes = start;
            updates.Add(new UpdateText(line, Encoding.UTF8.GetString(text[start..(int)reader.BytesConsumed])));
        }

        return updates;
    }
}
