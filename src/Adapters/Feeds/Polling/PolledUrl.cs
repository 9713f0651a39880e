using System.Net;

namespace ViRealtime.Adapters.Feeds;

/// <summary>A URL that a feed fetches again and again.</summary>
internal sealed class PolledUrl(Uri url, IReadOnlyDictionary<string, string> headers)
{
    private const int MostBodyBytes = 32 << 20;

    /// <summary>How long one fetch may take before it counts as failed.</summary>
    private static readonly TimeSpan FetchTimeout = TimeSpan.FromSeconds(30);

    /// <summary>How long a connection is reused. A new one costs a handshake, but follows a change of the address.</summary>
    private static readonly TimeSpan ConnectionLifetime = TimeSpan.FromMinutes(5);

    // A redirect would take the headers, and any key in them, to another host.
    private static readonly Lazy<HttpClient> WithHeaders = new(() => Client(redirects: false));
    private static readonly Lazy<HttpClient> Plain = new(() => Client(redirects: true));

    /// <summary>The URL without its user and query, which often hold a key.</summary>
    public string Name { get; } = url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);

    public async Task<byte[]> GetAsync(CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, url);
        foreach ((string name, string value) in headers)
            request.Headers.Add(name, value);
        HttpClient client = headers.Count > 0 ? WithHeaders.Value : Plain.Value;
        using HttpResponseMessage response = await client.SendAsync(request, cancellation).ConfigureAwait(false);
        return await response.EnsureSuccessStatusCode().Content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false);
    }

    private static HttpClient Client(bool redirects) => new(new SocketsHttpHandler
    {
        PooledConnectionLifetime = ConnectionLifetime,
        AutomaticDecompression = DecompressionMethods.GZip,
        AllowAutoRedirect = redirects,
        UseCookies = false,
    })
    {
        Timeout = FetchTimeout,
        MaxResponseContentBufferSize = MostBodyBytes,
    };
}
