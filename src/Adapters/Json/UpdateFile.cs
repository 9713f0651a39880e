using System.Text;
using System.Text.Json;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.Json;

/// <summary>Splits a file into its updates: one on each line, or objects spread over lines, alone or in a list.</summary>
internal static class UpdateFile
{
    public static List<(int Line, string Json)> Split(TextFile file)
    {
        try
        {
            return ByValue(Encoding.UTF8.GetBytes(file.Text));
        }
        catch (JsonException)
        {
            // Line by line, a broken update is refused with its reason and spoils no other.
            var updates = new List<(int, string)>();
            for (var lines = new LineReader(file.Text); lines.Next(out ReadOnlySpan<char> line);)
                updates.Add((lines.Number, line.ToString()));
            return updates;
        }
    }

    private static List<(int Line, string Json)> ByValue(ReadOnlySpan<byte> text)
    {
        var updates = new List<(int, string)>();
        var reader = new Utf8JsonReader(
            text, new JsonReaderOptions { AllowMultipleValues = true, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        bool isList = text.TrimStart(" \t\n"u8) is [(byte)'[', ..] && text.TrimEnd(" \t\n"u8) is [.., (byte)']'];
        for (int line = 1, counted = 0; reader.Read();)
        {
            if (isList && reader is { CurrentDepth: 0, TokenType: JsonTokenType.StartArray or JsonTokenType.EndArray })
                continue;
            int start = (int)reader.TokenStartIndex;
            reader.Skip();
            line += text[counted..start].Count((byte)'\n');
            counted = start;
            updates.Add((line, Encoding.UTF8.GetString(text[start..(int)reader.BytesConsumed])));
        }

        return updates;
    }
}
