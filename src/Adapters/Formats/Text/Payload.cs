using System.IO.Compression;
using System.Text;

namespace ViRealtime.Adapters.Formats.Text;

/// <summary>The bytes of a file or of an HTTP answer, which may be packed with gzip, before anything is made of them.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="bytes">The bytes.</param>
/// <param name="mostTextBytes">The most that it may unpack to, if it is read whole.</param>
internal sealed class Payload(string name, ArraySegment<byte> bytes, int mostTextBytes = TextFile.MostBytes)
{
    /// <summary>How much of the start is looked at to tell the format and the encoding.</summary>
    private const int HeadBytes = 1024;

    public string Name => name;

    public ReadOnlySpan<byte> Bytes => bytes;

    /// <summary>Whether its text starts as XML and HTML do.</summary>
    public bool IsMarkup => Head.AsSpan().TrimStart() is ['<', ..];

    /// <summary>The start of its text.</summary>
    private string Head => field ??= TextFile.Decode(name, ReadHead(), allowBinary: true).Text;

    /// <exception cref="InputException">The file cannot be read, or is too large.</exception>
    public static Payload Read(string path) => TextFile.Open(path, file => new Payload(path, TextFile.ReadBytes(path, file)));

    /// <summary>All its text at once.</summary>
    /// <exception cref="InputException">It is damaged or too large, or is no text.</exception>
    public TextFile ReadText() => TextFile.Unpack(name, bytes, mostTextBytes);

    /// <summary>
    /// Its text as a stream, for XML. It is in UTF-8 unless a byte-order mark says otherwise, or a declaration names a Western
    /// code page. Damaged gzip gives an <see cref="InvalidDataException"/>.
    /// </summary>
    public StreamReader OpenText()
    {
        string declaration = Head.Split('>')[0];
        bool isWestern = declaration.Contains("8859-1", StringComparison.Ordinal)
            || declaration.Contains("1252", StringComparison.Ordinal);
        Encoding encoding = ReadHead() switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => isWestern ? Encoding.Latin1 : Encoding.UTF8,
        };
        return new StreamReader(Open(), encoding, detectEncodingFromByteOrderMarks: true, TextFile.BlockBytes);
    }

    public InputException Fault(string cause, Exception? inner = null) => new($"{name}: {cause}", inner);

    private Stream Open()
    {
        var stream = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, writable: false);
        return Gzip.IsPacked(bytes) ? new GZipStream(stream, CompressionMode.Decompress) : stream;
    }

    private byte[] ReadHead()
    {
        try
        {
            using Stream stream = Open();
            var head = new byte[HeadBytes];
            return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        }
        catch (InvalidDataException e)
        {
            throw Fault(Gzip.Damage, e);
        }
    }
}
