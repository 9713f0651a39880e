using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace ViRealtime.Adapters.Models;

/// <summary>A SHA-256 over numbers and texts.</summary>
internal sealed class Digest : IDisposable
{
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    public static string Of(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public void Add(params ReadOnlySpan<double> numbers) => _hash.AppendData(MemoryMarshal.AsBytes(numbers));

    public void Add(string text)
    {
        Add(text.Length);
        _hash.AppendData(Encoding.UTF8.GetBytes(text));
    }

    public string Finish() => Convert.ToHexStringLower(_hash.GetHashAndReset());

    public void Dispose() => _hash.Dispose();
}
