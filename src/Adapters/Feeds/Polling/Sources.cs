using ViRealtime.Adapters.Formats.Text;

namespace ViRealtime.Adapters.Feeds;

/// <summary>Sources as a user names them: by a URL, or else by a path.</summary>
internal static class Sources
{
    public static bool IsUrl(string source) => source.Contains("://", StringComparison.Ordinal);

    /// <exception cref="InputException">It is no URL of HTTP or HTTPS.</exception>
    public static Uri ToUrl(string? source, string setting)
    {
        if (!Uri.TryCreate(source, UriKind.Absolute, out Uri? address) || address.Scheme is not ("http" or "https"))
            throw new InputException($"{setting} must start with http:// or https://");
        return address;
    }

    /// <summary>Reads a source once, for a command that runs once.</summary>
    /// <exception cref="InputException">It cannot be read.</exception>
    public static Payload Read(string source)
    {
        if (!IsUrl(source))
            return Payload.Read(source);
        Uri url = ToUrl(source, "a URL");
        var polled = new PolledUrl(url, PolledUrl.NameOf(url), new Dictionary<string, string>());
        try
        {
            return polled.FetchAsync(entityTag: null, TimeProvider.System, CancellationToken.None).GetAwaiter().GetResult()!.Body;
        }
        catch (Exception e) when (e is SourceException or HttpRequestException)
        {
            throw new InputException($"{polled.Name}: {e.Message}", e);
        }
    }
}
