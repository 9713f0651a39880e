using System.Net;
using System.Net.Http.Headers;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Hosting.Fleet;

/// <summary>Passes a request on to another node. It goes by HTTP, so that every node can still answer while the NATS server is down.</summary>
internal sealed class Relay(LeaseTimes times, CancellationToken stopping) : IDisposable
{
    /// <summary>Holds the id of the node that a request is passed to. Such a request is never passed on again.</summary>
    public const string Header = "ViRealtime-Node";

    // Longer than any wait of the other node's own.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(10);
    private static readonly string[] PassedBack = ["Content-Type", "Content-Length", "Cache-Control", "Age", "Retry-After", "WWW-Authenticate", "X-Content-Type-Options"];

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false, UseCookies = false, AllowAutoRedirect = false, ConnectTimeout = times.Answer })
    {
        Timeout = LongestWait,
    };

    /// <summary>Has a node answer a request.</summary>
    /// <exception cref="UnavailableException">It did not.</exception>
    public Task ForwardAsync(HttpContext context, Member node) => AskAsync(context, node, async (answer, token) =>
    {
        context.Response.StatusCode = (int)answer.StatusCode;
        foreach (string name in PassedBack)
        {
            if (answer.Headers.NonValidated.TryGetValues(name, out HeaderStringValues value) || answer.Content.Headers.NonValidated.TryGetValues(name, out value))
                context.Response.Headers[name] = value.ToString();
        }

        await context.Response.StartAsync(token).ConfigureAwait(false);
        if (context.Response.ContentLength is null)
            await context.Response.Body.FlushAsync(token).ConfigureAwait(false);
        await answer.Content.CopyToAsync(context.Response.Body, token).ConfigureAwait(false);
    });

    /// <summary>Sends a node the same request, and reads its answer, unless the node leaves the fleet first.</summary>
    /// <exception cref="UnavailableException">There was no answer.</exception>
    public async Task AskAsync(HttpContext context, Member node, Func<HttpResponseMessage, CancellationToken, Task> read, CancellationToken cancellation = default)
    {
        using var wanted = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping, cancellation);
        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Parse(context.Request.Method), node.Url + context.Request.GetEncodedPathAndQuery());
            request.Headers.Add(Header, node.Id);
            if (context.Request.Headers.Authorization is [{ } authorization, ..])
                request.Headers.TryAddWithoutValidation("Authorization", authorization);
            if (HttpMethods.IsPost(context.Request.Method))
                request.Content = new ByteArrayContent(await context.Request.ReadBytesAsync().ConfigureAwait(false));
            await Loops.RunAsync(wanted.Token, token => SendAsync(request, node, read, token), token => WatchAsync(node, token)).ConfigureAwait(false);
        }
        catch (Exception e) when (e is HttpRequestException or OperationCanceledException or (IOException and not BadHttpRequestException))
        {
            bool wasUnsent = e is HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError or HttpRequestError.SecureConnectionError };
            throw new UnavailableException($"its owner at {node.Url} does not answer: {e.GetBaseException().Message}", e) { ChangedNothing = wasUnsent };
        }
    }

    public void Dispose() => _http.Dispose();

    private static async Task WatchAsync(Member node, CancellationToken cancellation)
    {
        await node.Gone.WaitAsync(cancellation).ConfigureAwait(false);
        throw new IOException("it has left the fleet");
    }

    private async Task SendAsync(HttpRequestMessage request, Member node, Func<HttpResponseMessage, CancellationToken, Task> read, CancellationToken cancellation)
    {
        using HttpResponseMessage answer = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation).ConfigureAwait(false);
        if (answer.StatusCode == HttpStatusCode.MisdirectedRequest)
            throw new UnavailableException($"the node at {node.Url} is not its owner; if that address is not the owner's, give the owner --advertise") { ChangedNothing = true };
        await read(answer, cancellation).ConfigureAwait(false);
    }
}
