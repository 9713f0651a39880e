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

    /// <summary>Splits a file, which is CSV if its name says so.</summary>
    public static List<UpdateText> Split(TextFile file, Model model, Action<string> warn) =>
        Split(file, IsCsv(file.Name), mostUpdates: int.MaxValue, model, warn);

    /// <exception cref="InputException">It has more lines or updates than the limit, or is CSV with no header.</exception>
    public static List<UpdateText> Split(TextFile file, bool isCsv, int mostUpdates, Model model, Action<string> warn)
    {
        var report = new ReadingReport();
        file.ReportEncoding(report);
        Array.ForEach(report.Warnings, warn);
        if (isCsv)
            return ByRow(CheckLines(file, mostUpdates), model, warn);

        try
        {
            return ByValue(file, mostUpdates);
        }
        catch (JsonException)
        {
            // Line by line, a broken update is refused with its reason and spoils no other.
            return [.. CheckLines(file, mostUpdates).Lines().Select(line => new UpdateText(line.Number, line.Text))];
        }
    }

    private static TextFile CheckLines(TextFile file, int most) =>
        file.Text.AsSpan().Count('\n') <= most ? file : throw file.Fault($"it has more lines than the limit of {most}");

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

    private static List<UpdateText> ByValue(TextFile file, int most)
    {
        ReadOnlySpan<byte> text = Encoding.UTF8.GetBytes(file.Text);
        var updates = new List<UpdateText>();
        var reader = new Utf8JsonReader(text, Lenient);
        bool isList = text.TrimStart(" \t\n"u8) is [(byte)'[', ..] && text.TrimEnd(" \t\n"u8) is [.., (byte)']'];
        int line = 1;
        int countedBytes = 0;
        while (reader.Read())
        {
            if (isList && reader is { CurrentDepth: 0, TokenType: JsonTokenType.StartArray or JsonTokenType.EndArray })
                continue;
            if (updates.Count == most)
                throw file.Fault($"it has more updates than the limit of {most}");
            int start = (int)reader.TokenStartIndex;
            reader.Skip();
            line += text[countedBytes..start].Count((byte)'\n');
            countedBytes = start;
            updates.Add(new UpdateText(line, Encoding.UTF8.GetString(text[start..(int)reader.BytesConsumed])));
        }

        return updates;
    }
}
