using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds;

/// <summary>A URL that a feed fetches again and again, with conditional requests as in RFC 9110.</summary>
internal sealed class PolledUrl : IPolledSource
{
    /// <summary>The largest body, also once it is unpacked. Only XML, which is streamed, may unpack to more.</summary>
    private const int MostBodyBytes = 32 << 20;

    private const string UserAgent = "User-Agent";
    private const string Authorization = "Authorization";

    /// <summary>How long one fetch may take before it counts as failed.</summary>
    private static readonly TimeSpan FetchTimeout = TimeSpan.FromSeconds(30);

    /// <summary>How long a connection is reused. A new one costs a handshake, but follows a change of the address.</summary>
    private static readonly TimeSpan ConnectionLifetime = TimeSpan.FromMinutes(5);

    /// <summary>The longest <c>Retry-After</c> that is obeyed, so that one wrong header cannot end a feed for good.</summary>
    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromDays(1);

    // A redirect would take the user's headers, and any key in them, to another host. The client drops only Authorization.
    private static readonly Lazy<HttpClient> WithoutRedirects = new(() => CreateClient(redirects: false));
    private static readonly Lazy<HttpClient> WithRedirects = new(() => CreateClient(redirects: true));

    private readonly Uri _url;
    private readonly Dictionary<string, string> _headers = new(StringComparer.OrdinalIgnoreCase);
    private readonly Lazy<HttpClient> _client;

    /// <param name="url">The URL, which may have a user and a password.</param>
    /// <param name="name">What to call it.</param>
    /// <param name="headers">Headers to send as they are.</param>
    /// <exception cref="InputException">A header cannot be sent.</exception>
    public PolledUrl(Uri url, string name, IReadOnlyDictionary<string, string> headers)
    {
        Name = name;
        _url = new Uri(url.GetComponents(UriComponents.HttpRequestUrl, UriFormat.UriEscaped));
        _client = headers.Count > 0 ? WithoutRedirects : WithRedirects;
        _headers[UserAgent] = $"ViRealtime/{typeof(PolledUrl).Assembly.GetName().Version!.ToString(3)}";
        if (url.UserInfo.Length > 0)
            _headers[Authorization] = BasicCredentials(url.UserInfo);

        // The value may be a secret, so no message shows it.
        using var probe = new HttpRequestMessage();
        foreach ((string header, string value) in headers)
        {
            _headers[header] = value.Trim();
            if (!probe.Headers.TryAddWithoutValidation(header, ""))
                throw new InputException($"{InputException.Quote(header)} cannot be the name of a request's header");
            if (!Ascii.IsValid(value) || _headers[header].Any(char.IsControl))
                throw new InputException($"the header {header} holds a line break, or another character that HTTP forbids");
        }
    }

    public string Name { get; }

    /// <summary>A URL without its user and its query, which often hold a key.</summary>
    public static string NameOf(Uri url) =>
        url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);

    public async Task<Document?> FetchAsync(string? entityTag, TimeProvider time, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, _url);
        foreach ((string name, string value) in _headers)
            request.Headers.TryAddWithoutValidation(name, value);
        if (entityTag is not null)
            request.Headers.TryAddWithoutValidation("If-None-Match", entityTag);

        using HttpResponseMessage response = await SendAsync(request, cancellation).ConfigureAwait(false);
        if (response.StatusCode == HttpStatusCode.NotModified && entityTag is not null)
            return null;
        if (!response.IsSuccessStatusCode)
            throw DescribeFailure(response, time);

        byte[] body = await response.Content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false);
        bool hasTag = response.Headers.NonValidated.TryGetValues("ETag", out HeaderStringValues tag);
        return new Document(new Payload(Name, body, MostBodyBytes), Digest.Of(body))
        {
            IsCsv = UpdateFile.IsCsv(_url.AbsolutePath)
                || string.Equals(response.Content.Headers.ContentType?.MediaType, "text/csv", StringComparison.OrdinalIgnoreCase),
            EntityTag = hasTag && Ascii.IsValid(tag.ToString()) ? tag.ToString() : null,
        };
    }

    private static string BasicCredentials(string userInfo)
    {
        string pair = userInfo.Contains(':') ? userInfo : $"{userInfo}:";
        return $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(Uri.UnescapeDataString(pair)))}";
    }

    // The server's own phrase and its Location are left out, since either may repeat a key.
    private static SourceException DescribeFailure(HttpResponseMessage response, TimeProvider time)
    {
        HttpStatusCode status = response.StatusCode;
        string answer = $"the server answers {(int)status} ({status})";
        RetryConditionHeaderValue? retry = response.Headers.RetryAfter;
        TimeSpan? pause = retry?.Delta ?? retry?.Date - (response.Headers.Date ?? time.GetUtcNow());
        if (pause > TimeSpan.Zero)
        {
            return new SourceException($"{answer}, and asks for a pause")
            {
                RetryAfter = pause < LongestRetryAfter ? pause : LongestRetryAfter,
            };
        }

        if (status is >= HttpStatusCode.MultipleChoices and < HttpStatusCode.BadRequest)
            answer += "; a feed follows no redirect if it has Headers, none from HTTPS to HTTP, and none that loop";
        return new SourceException(answer) { IsLasting = status < HttpStatusCode.InternalServerError };
    }

    private static HttpClient CreateClient(bool redirects) => new(new SocketsHttpHandler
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

    private async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellation)
    {
        try
        {
            return await _client.Value.SendAsync(request, cancellation).ConfigureAwait(false);
        }
        catch (HttpRequestException e) when (e.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded)
        {
            throw new InputException($"{Name}: the answer is larger than the limit of {MostBodyBytes >> 20} MiB", e);
        }
        catch (SocketException e)
        {
            // The client lets this through bare if the server dies just as it has connected.
            throw new HttpRequestException(HttpRequestError.ConnectionError, e.Message, e);
        }
        catch (InvalidDataException e)
        {
            throw new InputException($"{Name}: the answer says that it is packed with gzip, but is damaged", e);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new SourceException($"the server has not answered within {FetchTimeout.TotalSeconds} seconds");
        }
    }
}
