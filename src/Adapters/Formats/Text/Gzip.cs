using System.Buffers.Binary;
using System.IO.Compression;

namespace ViRealtime.Adapters.Formats.Text;

/// <summary>Unpacks gzip, and notices a file that is cut short, which <see cref="GZipStream"/> would pass in silence.</summary>
internal static class Gzip
{
    public const string Damage = "the gzip data is damaged or cut short";

    /// <summary>Deflate cannot pack by more than this factor.</summary>
    private const int BestRatio = 1032;

    /// <summary>Whether some bytes start with gzip's signature and the code for deflate.</summary>
    public static bool IsPacked(ReadOnlySpan<byte> bytes) => bytes is [0x1F, 0x8B, 8, ..];

    /// <exception cref="InputException">The data is damaged, or too large.</exception>
    public static ArraySegment<byte> Unpack(string name, ArraySegment<byte> packed, int mostBytes = TextFile.MostBytes)
    {
        if (DeclaresTooMuch(packed, mostBytes))
        {
            throw new InputException(
                $"{name}: the file is cut short, or unpacks to more than the limit of {mostBytes >> 20} MiB");
        }

        // A gzip file is a series of members, each packed by itself. One more is added here, with a known text. That text comes
        // out intact only if the file's own last member is whole.
        ReadOnlySpan<byte> seal = "\0end of the last member\0"u8;
        using var members = new MemoryStream();
        members.Write(packed);
        using (var packer = new GZipStream(members, CompressionLevel.Fastest, leaveOpen: true))
            packer.Write(seal);
        members.Position = 0;
        try
        {
            using var unpacker = new GZipStream(members, CompressionMode.Decompress);
            ArraySegment<byte> bytes = TextFile.ReadBytes(name, unpacker, mostBytes + seal.Length);
            if (!bytes.AsSpan().EndsWith(seal))
                throw new InvalidDataException();
            return bytes[..^seal.Length];
        }
        catch (InvalidDataException e)
        {
            throw new InputException($"{name}: {Damage}", e);
        }
    }

    // A member ends with its unpacked size. A size that so few bytes could not unpack to is damage, which unpacking will report.
    private static bool DeclaresTooMuch(ReadOnlySpan<byte> packed, int mostBytes)
    {
        if (packed.Length < sizeof(uint))
            return false;
        uint size = BinaryPrimitives.ReadUInt32LittleEndian(packed[^sizeof(uint)..]);
        return size > mostBytes && size / BestRatio <= packed.Length;
    }
}
