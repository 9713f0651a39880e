using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds;

/// <summary>A file that a feed reads whole, again and again.</summary>
internal sealed class PolledFile(string path, string name) : IPolledSource
{
    public string Name => name;

    public Task<Document?> FetchAsync(string? entityTag, TimeProvider time, CancellationToken cancellation)
    {
        if (!File.Exists(path))
            throw new FileNotFoundException($"{path}: there is no such file");
        var body = Payload.Read(path);
        return Task.FromResult<Document?>(new Document(body, Digest.Of(body.Bytes)));
    }
}
