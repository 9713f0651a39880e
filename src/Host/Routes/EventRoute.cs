using System.IO.Pipelines;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>Server-sent events: one summary for each solution, starting with the newest.</summary>
/// <remarks>
/// An event's id is its solution's sequence. A client that comes back with <c>Last-Event-ID</c> gets the newest summary like any
/// other, since each summary stands for all before it.
/// </remarks>
internal sealed class EventRoute(IModelRouter router, CancellationToken stopping)
{
    /// <summary>How many streams may be open at once, over all models.</summary>
    private const int MostSubscribers = 1000;

    /// <summary>How many summaries wait for a slow subscriber before it misses the oldest.</summary>
    private const int SubscriberBacklog = 1024;

    /// <summary>Proxies drop idle connections, so the HTML standard advises a comment line about this often.</summary>
    private static readonly TimeSpan KeepAliveInterval = TimeSpan.FromSeconds(15);

    private int _subscribers;

    public void Map(IEndpointRouteBuilder routes) => routes.MapGet("/v1/models/{name}/events", router.Routed(StreamAsync));

    // The library's formatter cannot write a comment. A summary is one line, so its event needs no formatter.
    private static async Task WriteEventsAsync(HostedModel model, PipeWriter body, CancellationToken cancellation)
    {
        IAsyncEnumerable<(long Sequence, byte[] Json)> summaries =
            model.SubscribeAsync(solution => (solution.Sequence, solution.SummaryJson), SubscriberBacklog, cancellation);
        using var writing = new SemaphoreSlim(1);
        async Task SendAsync(byte[] lines, CancellationToken token)
        {
            await writing.WaitAsync(token).ConfigureAwait(false);
            try
            {
                await body.WriteAsync(lines, token).ConfigureAwait(false);
            }
            finally
            {
                writing.Release();
            }
        }

        async Task SendSummariesAsync(CancellationToken token)
        {
            await foreach ((long sequence, byte[] json) in summaries.WithCancellation(token).ConfigureAwait(false))
            {
                byte[] id = Encoding.ASCII.GetBytes(FormattableString.Invariant($"\nid: {sequence}\n\n"));
                await SendAsync([.. "data: "u8, .. json, .. id], token).ConfigureAwait(false);
            }
        }

        async Task SendKeepAlivesAsync(CancellationToken token)
        {
            using var timer = new PeriodicTimer(KeepAliveInterval, model.Time);
            while (await timer.WaitForNextTickAsync(token).ConfigureAwait(false))
                await SendAsync([.. ": keep-alive\n\n"u8], token).ConfigureAwait(false);
        }

        await Loops.RunAsync(cancellation, SendKeepAlivesAsync, SendSummariesAsync).ConfigureAwait(false);
    }

    private async Task<Reply> StreamAsync(HttpContext context, HostedModel model)
    {
        using var open = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping);
        int subscribers = Interlocked.Increment(ref _subscribers);
        try
        {
            if (subscribers > MostSubscribers)
                throw new UnavailableException($"there are already {MostSubscribers} subscribers") { IsBusy = true };
            context.Response.ContentType = "text/event-stream";
            context.Response.Headers.CacheControl = "no-store";
            await context.Response.Body.FlushAsync(open.Token).ConfigureAwait(false);
            await WriteEventsAsync(model, context.Response.BodyWriter, open.Token).ConfigureAwait(false);
            return Reply.AlreadySent;
        }
        finally
        {
            Interlocked.Decrement(ref _subscribers);
        }
    }
}
