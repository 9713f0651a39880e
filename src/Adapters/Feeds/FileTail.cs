using Microsoft.Win32.SafeHandles;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds;

/// <summary>
/// Reads the whole lines that are added to a file. It knows the file by the bytes at its start and those just read, so it
/// notices when the file has been cut back, or when its name has passed to a new one.
/// </summary>
internal sealed class FileTail(string path) : IDisposable
{
    private const int MarkBytes = 512;
    private const int UsualBytes = 256 << 10;

    private SafeFileHandle _file = Open(path);
    private string _mark = Digest.Of([]);
    private bool _isSkipping;

    /// <summary>How many bytes have been read.</summary>
    public long Offset { get; private set; }

    /// <summary>The position, in a form that survives a restart.</summary>
    public string Cursor => $"{Offset} {_mark}";

    /// <summary>Goes on from a cursor. If the file is not the same one, the next read notices.</summary>
    public void Resume(string cursor)
    {
        if (cursor.Split(' ') is [var offset, var mark] && long.TryParse(offset, out long position))
            (Offset, _mark) = (position, mark);
    }

    /// <summary>The start of the file, up to the present position at most.</summary>
    public byte[] ReadHead() => Read(_file, 0, (int)Math.Min(Offset, UsualBytes));

    /// <summary>The next whole lines; none if there are none yet, and null for a line that is too long.</summary>
    /// <param name="isFirst">Whether they are at the start of a file.</param>
    public byte[]? ReadLines(out bool isFirst)
    {
        if (Mark(_file) != _mark)
            MoveTo(0);
        isFirst = Offset == 0;
        byte[]? lines = ReadWholeLines();
        if (lines is not [] || Successor() is not { } next)
            return lines;

        // A longer file with the same bytes so far is this one, saved again by an editor. Any other means that the writer has
        // moved on, so the old file is complete, even if its last line has no end.
        bool isRewritten = Offset > 0 && Mark(next) == _mark;
        lines = isRewritten ? [] : ReadWholeLines();
        if (lines is [] && !isRewritten)
            MoveTo(Offset + (lines = Read(_file, Offset, FeedContext.MostBytes)).Length);
        if (lines is not [])
        {
            next.Dispose();
            return lines;
        }

        _file.Dispose();
        _file = next;
        MoveTo(isRewritten ? Offset : 0);
        return ReadLines(out isFirst);
    }

    public void Dispose() => _file.Dispose();

    private static SafeFileHandle Open(string path) => File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);

    private static byte[] Read(SafeFileHandle file, long offset, int most)
    {
        var bytes = new byte[Math.Clamp(RandomAccess.GetLength(file) - offset, 0, most)];
        int count = RandomAccess.Read(file, bytes, offset);
        return count == bytes.Length ? bytes : bytes[..count];
    }

    private byte[]? ReadWholeLines()
    {
        ReadOnlySpan<byte> newline = Read(_file, 0, 2) switch { [0xFF, 0xFE] => [10, 0], [0xFE, 0xFF] => [0, 10], _ => [10] };
        byte[] bytes = Read(_file, Offset, UsualBytes);
        if (bytes.Length == UsualBytes && bytes.AsSpan().IndexOf(newline) < 0)
            bytes = Read(_file, Offset, FeedContext.MostBytes);
        int end = _isSkipping ? bytes.AsSpan().IndexOf(newline) : bytes.AsSpan().LastIndexOf(newline);
        bool wasSkipping = _isSkipping, isTooLong = end < 0 && bytes.Length == FeedContext.MostBytes;
        if (end < 0 && !isTooLong)
            return [];
        MoveTo(Offset + (isTooLong ? bytes.Length : end + newline.Length));
        _isSkipping = isTooLong;
        return wasSkipping ? ReadWholeLines() : isTooLong ? null : bytes[..(end + newline.Length)];
    }

    // The file that now has the name, if that is another one and its writer has begun.
    private SafeFileHandle? Successor()
    {
        if (!File.Exists(path))
            return null;
        SafeFileHandle named = Open(path);
        long length = RandomAccess.GetLength(named);
        if (length > 0 && (Mark(named) != _mark || length > RandomAccess.GetLength(_file)))
            return named;
        named.Dispose();
        return null;
    }

    private void MoveTo(long offset)
    {
        (Offset, _isSkipping) = (offset, false);
        _mark = Mark(_file);
    }

    private string Mark(SafeFileHandle file)
    {
        int count = (int)Math.Min(Offset, MarkBytes);
        return Digest.Of([.. Read(file, 0, count), .. Read(file, Offset - count, count)]);
    }
}
