using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Feeds;

/// <summary>What a source holds at one moment.</summary>
/// <param name="Body">Its bytes.</param>
/// <param name="Digest">Differs whenever the content does.</param>
internal sealed record Document(Payload Body, string Digest)
{
    /// <summary>All its text.</summary>
    /// <exception cref="InputException">It is too large, or is no text.</exception>
    public TextFile Content => field ??= Body.ReadText();

    public bool IsCsv { get; init; }

    /// <summary>The server's own name for this content, if it gave one.</summary>
    public string? EntityTag { get; init; }
}

/// <summary>A URL or a file that a feed reads whole, again and again.</summary>
internal interface IPolledSource
{
    /// <summary>What messages call it. It holds no secret.</summary>
    string Name { get; }

    /// <summary>Reads the source; null if it still has the content with this <see cref="Document.EntityTag"/>.</summary>
    /// <exception cref="InputException">What it holds is too large.</exception>
    Task<Document?> FetchAsync(string? entityTag, TimeProvider time, CancellationToken cancellation);
}
