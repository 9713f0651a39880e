using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Hosting.Fleet;

/// <summary>
/// Forwards a request to another node. It goes by HTTP and not through NATS, so that every node can still answer for every model
/// while the NATS server is down.
/// </summary>
internal sealed class ReverseProxy(LeaseTimes times, CancellationToken stopping) : IDisposable
{
    /// <summary>Marks a forwarded request, which is never forwarded again. Its value is the receiver's id.</summary>
    private const string ForwardedHeader = "ViRealtime-Node";

    /// <summary>A last resort, which is meant to outlast the other node's own timeouts.</summary>
    private static readonly TimeSpan ResponseTimeout = TimeSpan.FromMinutes(10);

    /// <summary>The headers that are copied back from the other node. A route that sets a new one must add it here.</summary>
    private static readonly string[] ResponseHeaders =
    [
        "Content-Type", "Content-Length", "Cache-Control", "Age", "Retry-After", "WWW-Authenticate", "X-Content-Type-Options",
        "Content-Disposition", ModelRoutes.BehindHeader,
    ];

    private readonly HttpClient _http = CreateClient(times.CallTimeout);

    /// <summary>Reads another node's response, whose headers have come and whose body may still be on its way.</summary>
    public delegate Task ResponseReader(HttpResponseMessage response, CancellationToken cancellation);

    /// <summary>Whether a request comes from another node, and not from a client.</summary>
    public static bool IsForwarded(HttpRequest request) => request.Headers.ContainsKey(ForwardedHeader);

    /// <summary>Has a node answer a request, and streams its response to the client.</summary>
    /// <exception cref="UnavailableException">It did not answer, or is not the model's owner.</exception>
    public async Task<Reply> ForwardAsync(HttpContext context, Member node)
    {
        await SendAsync(context, node, (response, token) => CopyAsync(response, context.Response, token)).ConfigureAwait(false);
        return Reply.AlreadySent;
    }

    /// <summary>Sends a node a copy of a request, and reads its response, unless the node leaves the fleet first.</summary>
    /// <exception cref="UnavailableException">It did not answer, or is not the model's owner.</exception>
    public async Task SendAsync(HttpContext context, Member node, ResponseReader read, CancellationToken cancellation = default)
    {
        using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping, cancellation);
        try
        {
            using HttpRequestMessage request = await CopyAsync(context.Request, node).ConfigureAwait(false);
            await Loops.RunAsync(
                abandoned.Token,
                token => ExchangeAsync(request, node, read, token),
                token => FailWhenGoneAsync(node, token)).ConfigureAwait(false);
        }
        catch (Exception e) when (IsFailureToAnswer(e))
        {
            string message = $"its owner at {node.Url} does not answer: {e.GetBaseException().Message}";
            throw new UnavailableException(message, e) { ChangedNothing = WasNeverSent(e) };
        }
    }

    public void Dispose() => _http.Dispose();

    private static HttpClient CreateClient(TimeSpan connectTimeout)
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            UseCookies = false,
            AllowAutoRedirect = false,
            ConnectTimeout = connectTimeout,
        };
        return new HttpClient(handler) { Timeout = ResponseTimeout };
    }

    // A BadHttpRequestException is an IOException too, but it is the client's fault, such as a body that is too large.
    // The client lets a bare SocketException through if the other side dies just as it has connected.
    private static bool IsFailureToAnswer(Exception failure) =>
        failure is HttpRequestException or SocketException or OperationCanceledException
            or (IOException and not BadHttpRequestException);

    private static bool WasNeverSent(Exception failure) => failure is HttpRequestException
    {
        HttpRequestError:
            HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError or HttpRequestError.SecureConnectionError,
    };

    private static async ValueTask<HttpRequestMessage> CopyAsync(HttpRequest original, Member node)
    {
        var copy = new HttpRequestMessage(HttpMethod.Parse(original.Method), node.Url + original.GetEncodedPathAndQuery());
        copy.Headers.Add(ForwardedHeader, node.Id);
        if (original.Headers.Authorization is [{ } authorization, ..])
            copy.Headers.TryAddWithoutValidation("Authorization", authorization);
        if (HttpMethods.IsPost(original.Method))
        {
            byte[] body = await original.ReadBytesAsync().ConfigureAwait(false);
            copy.Content = new ByteArrayContent(body);
        }

        return copy;
    }

    private static async Task CopyAsync(HttpResponseMessage original, HttpResponse copy, CancellationToken cancellation)
    {
        copy.StatusCode = (int)original.StatusCode;
        foreach (string name in ResponseHeaders)
        {
            if (original.Headers.NonValidated.TryGetValues(name, out HeaderStringValues value)
                || original.Content.Headers.NonValidated.TryGetValues(name, out value))
            {
                copy.Headers[name] = value.ToString();
            }
        }

        // A response without a length is a stream of events, whose headers must not wait for the first event.
        await copy.StartAsync(cancellation).ConfigureAwait(false);
        if (copy.ContentLength is null)
            await copy.Body.FlushAsync(cancellation).ConfigureAwait(false);
        await original.Content.CopyToAsync(copy.Body, cancellation).ConfigureAwait(false);
    }

    // A frozen node keeps its connections open, so only its eviction shows that no answer will come.
    private static async Task FailWhenGoneAsync(Member node, CancellationToken cancellation)
    {
        await node.Gone.WaitAsync(cancellation).ConfigureAwait(false);
        throw new IOException("it has left the fleet");
    }

    private async Task ExchangeAsync(HttpRequestMessage request, Member node, ResponseReader read, CancellationToken cancellation)
    {
        using HttpResponseMessage response =
            await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation).ConfigureAwait(false);
        if (response.StatusCode == HttpStatusCode.MisdirectedRequest)
        {
            string message =
                $"the node at {node.Url} is not its owner; if that address is not the owner's, give the owner --advertise";
            throw new UnavailableException(message) { ChangedNothing = true };
        }

        await read(response, cancellation).ConfigureAwait(false);
    }
}
