using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace ViRealtime.Adapters.Text;

/// <summary>Decodes bytes that are not valid UTF-8.</summary>
internal static class LegacyText
{
    /// <summary>They are Windows-1252 or, if most of their letters beyond ASCII are UTF-8, only the stray bytes are.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        Encoding legacy = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        var letters = new char[bytes.Length];
        (int length, int strays) = (0, 0);
        for (ReadOnlySpan<byte> rest = bytes; !rest.IsEmpty;)
        {
            bool isValid = Utf8.ToUtf16(rest, letters.AsSpan(length), out int read, out int written, replaceInvalidSequences: false) == OperationStatus.Done;
            length += written + (isValid ? 0 : legacy.GetChars(rest.Slice(read, 1), letters.AsSpan(length + written)));
            strays += isValid ? 0 : 1;
            rest = isValid ? [] : rest[(read + 1)..];
        }

        // Each letter that was read as UTF-8 has made the text shorter than its bytes.
        return bytes.Length - length >= strays ? new string(letters, 0, length) : legacy.GetString(bytes);
    }
}
