using System.Diagnostics;
using Microsoft.Win32.SafeHandles;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds;

/// <summary>
/// Reads the whole lines that are added to a file. It knows the file by the bytes at its start and those just read, so it
/// notices when the file has been cut back, or when its name has passed to a new one.
/// </summary>
internal sealed class FileTail(string path) : IDisposable
{
    /// <summary>How many bytes the mark covers at the file's start, and again just before the offset.</summary>
    private const int MarkBytes = 512;

    /// <summary>How much is read at a time, unless one line is longer.</summary>
    private const int UsualBytes = 256 << 10;

    /// <summary>How long a program that saves the file may pause before what it has written is taken for all.</summary>
    private static readonly TimeSpan LongestPauseInSave = TimeSpan.FromSeconds(1);

    private SafeFileHandle _file = Open(path);

    /// <summary>The digest by which the file is known.</summary>
    private string _mark = Digest.Of([]);

    /// <summary>Whether the offset lies within a line that is too long, whose rest is to be passed over.</summary>
    private bool _isSkipping;

    /// <summary>If the file is cut back: its length, and the stopwatch's timestamp since which it has had that.</summary>
    private (long Length, long Since)? _cut;

    /// <summary>How many bytes have been read.</summary>
    public long Offset { get; private set; }

    /// <summary>The position, in a form that survives a restart.</summary>
    public string Cursor => $"{Offset} {_mark}";

    /// <summary>Whether the bytes before the offset are still those that were read.</summary>
    public bool IsUnchanged => Mark(_file) == _mark;

    /// <summary>Goes on from a cursor. If the file is not the same one, the next read notices.</summary>
    public void Resume(string? cursor)
    {
        if (cursor?.Split(' ') is [var offset, var mark] && long.TryParse(offset, out long position))
        {
            Offset = position;
            _mark = mark;
        }
    }

    /// <summary>The start of the file, up to the present position at most.</summary>
    public byte[] ReadHead() => Read(_file, 0, (int)Math.Min(Offset, UsualBytes));

    /// <summary>The bytes just before the present position; none if <see cref="ReadHead"/> gives them all.</summary>
    public byte[] ReadRecent() => Offset > UsualBytes ? Read(_file, Offset - UsualBytes, UsualBytes) : [];

    /// <summary>The next whole lines; none if there are none yet, and null for a line that is too long.</summary>
    /// <param name="isFirst">Whether they are at the start of a file.</param>
    public byte[]? ReadLines(out bool isFirst)
    {
        isFirst = false;
        if (!IsUnchanged)
        {
            if (MayBeHalfSaved())
                return [];
            MoveTo(0);
        }

        isFirst = Offset == 0;
        byte[]? lines = ReadWholeLines();
        if (lines is not [] || Successor() is not { } next)
            return lines;

        // A longer file with the same bytes so far is this one, saved again by an editor. Any other means that the writer has
        // moved on, so the old file is complete, even if its last line has no end.
        bool isRewritten = Offset > 0 && Mark(next) == _mark;
        if (!isRewritten)
            lines = ReadRest();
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

    private static SafeFileHandle Open(string path) => Directory.Exists(path)
        ? throw new IOException($"{path}: this is a folder, and a file is needed")
        : File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);

    private static byte[] Read(SafeFileHandle file, long offset, int most)
    {
        var bytes = new byte[Math.Clamp(RandomAccess.GetLength(file) - offset, 0, most)];
        int count = RandomAccess.Read(file, bytes, offset);
        return count == bytes.Length ? bytes : bytes[..count];
    }

    // A program that saves a file first empties it. If the same bytes then come back, they must not be taken for new ones.
    private bool MayBeHalfSaved()
    {
        long length = RandomAccess.GetLength(_file);
        if (_cut?.Length != length)
            _cut = (length, Stopwatch.GetTimestamp());
        bool isEmptyOrGrowing = length == 0 || Stopwatch.GetElapsedTime(_cut!.Value.Since) < LongestPauseInSave;
        if (length == 0 && Successor() is { } next)
        {
            _file.Dispose();
            _file = next;
        }

        return length < Offset && isEmptyOrGrowing;
    }

    /// <summary>Reads on in a file that is complete: its next whole lines, or else a last one that has no end.</summary>
    private byte[]? ReadRest()
    {
        byte[]? lines = ReadWholeLines();
        if (lines is not [])
            return lines;
        byte[] lastLine = Read(_file, Offset, FeedContext.MostBytes);
        MoveTo(Offset + lastLine.Length);
        return lastLine;
    }

    private byte[]? ReadWholeLines()
    {
        ReadOnlySpan<byte> newline = Newline();
        byte[] bytes = Read(_file, Offset, UsualBytes);
        if (bytes.Length == UsualBytes && bytes.AsSpan().IndexOf(newline) < 0)
            bytes = Read(_file, Offset, FeedContext.MostBytes);

        bool wasSkipping = _isSkipping;
        int end = wasSkipping ? bytes.AsSpan().IndexOf(newline) : bytes.AsSpan().LastIndexOf(newline);
        bool isTooLong = end < 0 && bytes.Length == FeedContext.MostBytes;
        if (end < 0 && !isTooLong)
            return [];

        int taken = isTooLong ? bytes.Length : end + newline.Length;
        MoveTo(Offset + taken);
        _isSkipping = isTooLong;
        if (wasSkipping)
            return ReadWholeLines();
        return isTooLong ? null : bytes[..taken];
    }

    /// <summary>The end of a line: in UTF-16 if the file starts with one of its byte-order marks, and else in one byte.</summary>
    private ReadOnlySpan<byte> Newline() => Read(_file, 0, 2) switch
    {
        [0xFF, 0xFE] => "\n\0"u8,
        [0xFE, 0xFF] => "\0\n"u8,
        _ => "\n"u8,
    };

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
        Offset = offset;
        _isSkipping = false;
        _cut = null;
        _mark = Mark(_file);
    }

    private string Mark(SafeFileHandle file)
    {
        int count = (int)Math.Min(Offset, MarkBytes);
        return Digest.Of([.. Read(file, 0, count), .. Read(file, Offset - count, count)]);
    }
}
