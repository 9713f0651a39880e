using System.Text;
using System.Text.Unicode;

namespace ViRealtime.Adapters.Formats.Text;

/// <summary>
/// The text of an input, however it was packed or encoded, with <c>\n</c> at the end of each line. Every reader starts here.
/// </summary>
internal sealed class TextFile(string name, string text)
{
    public const int MostBytes = 512 << 20;
    public const int BlockBytes = 1 << 16;

    /// <summary>What messages call the input.</summary>
    public string Name => name;

    public string Text => text;

    /// <summary>If the code page had to be guessed, and the guess matters, a word that it may have garbled.</summary>
    private (int Line, string Word)? Doubtful { get; init; }

    public static TextFile Read(string path) =>
        Open(path, file => AsciiFile.TryRead(file) is { } text ? new TextFile(path, text) : Read(path, file));

    /// <summary>Reads a file in any way, and words what the file system has against it.</summary>
    public static T Open<T>(string path, Func<FileStream, T> read)
    {
        try
        {
            if (Directory.Exists(path))
                throw new InputException($"{path}: this is a folder, and a file is needed");
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            return read(file);
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException($"{path}: there is no such file", e);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: the file cannot be read: {e.Message}", e);
        }
    }

    public static TextFile Read(string name, Stream stream) => Unpack(name, ReadBytes(name, stream));

    /// <summary>Decodes bytes that may be packed with gzip. The limit is on their unpacked size.</summary>
    public static TextFile Unpack(string name, ArraySegment<byte> bytes, int mostBytes = MostBytes) =>
        Decode(name, Gzip.IsPacked(bytes) ? Gzip.Unpack(name, bytes, mostBytes) : bytes);

    public static ArraySegment<byte> ReadBytes(string name, Stream stream, int mostBytes = MostBytes)
    {
        long expected = stream.CanSeek ? stream.Length : 0;
        if (expected > mostBytes)
            throw TooLarge(name, mostBytes);
        using var bytes = new MemoryStream((int)expected);
        var block = new byte[BlockBytes];
        while (stream.Read(block) is > 0 and var count)
        {
            if (bytes.Length + count > mostBytes)
                throw TooLarge(name, mostBytes);
            bytes.Write(block, 0, count);
        }

        return new ArraySegment<byte>(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    /// <summary>Decodes UTF-8 or UTF-16, with or without a byte-order mark, and takes anything else for Windows-1252.</summary>
    public static TextFile Decode(string name, ReadOnlySpan<byte> bytes, bool allowBinary = false)
    {
        Encoding? encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => null,
        };
        string text = encoding?.GetString(bytes) ?? LegacyText.Decode(bytes);
        if (!allowBinary && text.Contains('\0'))
            throw new InputException($"{name}: this is not a text file");
        if (text.AsSpan().ContainsAny('\r', '\uFEFF', '\u001A'))
            text = text.Replace("\r\n", "\n").Replace('\r', '\n').Replace("\uFEFF", "").TrimEnd('\u001A');
        return new TextFile(name, text) { Doubtful = encoding is null ? LegacyText.FindDoubtfulWord(text) : null };
    }

    /// <summary>For a file that may hold names: warns if they could be garbled.</summary>
    public void ReportEncoding(ReadingReport report)
    {
        if (Doubtful is var (line, word))
        {
            report.Warn("encoding", $"{Place(line)}: the file is not UTF-8, and is read as Windows-1252; "
                + $"if {InputException.Quote(word)} looks wrong, save it as UTF-8");
        }
    }

    /// <summary>The lines that are not blank.</summary>
    public List<(int Number, string Text)> Lines(int linesBefore = 0)
    {
        var found = new List<(int, string)>();
        for (var lines = new LineReader(text, linesBefore); lines.Next(out _);)
            found.Add((lines.Number, lines.Untrimmed.ToString()));
        return found;
    }

    public string Place(int line) => $"{name}, line {line}";

    public InputException Fault(int line, string cause) => new($"{Place(line)}: {cause}");

    public InputException Fault(string cause) => new($"{name}: {cause}");

    private static InputException TooLarge(string name, int mostBytes) =>
        new($"{name}: the file is larger than the limit of {mostBytes >> 20} MiB");
}
