using System.Buffers.Text;
using Microsoft.Win32.SafeHandles;

namespace ViRealtime.Adapters.Stores;

/// <summary>A file beside a state that holds the sequence of its last stored update, so that a loss can be told.</summary>
/// <remarks>
/// SQLite takes a write-ahead file that is missing or damaged for one that ends early, and says nothing. This number shows it. It
/// is written after each commit and is not synced, so after a power cut it may be too low, but it is never too high.
/// </remarks>
internal sealed class LastSequenceFile : IDisposable
{
    public const string Suffix = "-last";

    /// <summary>Every number has this many digits, so that writing one never needs more room on the disk.</summary>
    private const int Digits = 19;

    private readonly SafeFileHandle _file;

    public LastSequenceFile(string statePath) =>
        _file = File.OpenHandle(statePath + Suffix, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite);

    /// <summary>The number; null if the file is new or holds none.</summary>
    public long? Read()
    {
        Span<byte> text = stackalloc byte[Digits];
        int length = RandomAccess.Read(_file, text, fileOffset: 0);
        return Utf8Parser.TryParse(text[..length], out long sequence, out int used) && used == Digits ? sequence : null;
    }

    public void Write(long sequence)
    {
        Span<byte> text = stackalloc byte[Digits];
        Utf8Formatter.TryFormat(sequence, text, out _, new('D', Digits));
        try
        {
            RandomAccess.Write(_file, text, fileOffset: 0);
        }
        catch (IOException)
        {
            // The update is committed, and must be acknowledged. The older number that stays here is still a true lower bound.
        }
    }

    public void Dispose() => _file.Dispose();
}
