using System.Buffers;
using System.Net.ServerSentEvents;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>Server-sent events: one summary for each solution, starting with the newest.</summary>
internal sealed class EventRoute(IModelRouter router, CancellationToken stopping)
{
    private const int MostSubscribers = 1000;
    private const int Backlog = 1024;

    private int _subscribers;

    public void Map(IEndpointRouteBuilder routes) =>
        routes.MapGet("/v1/models/{name}/events", Reply.From(context => router.RouteAsync(context, StreamAsync, changes: false)));

    private async Task<Reply> StreamAsync(HttpContext context, HostedModel model)
    {
        using var open = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, stopping);
        try
        {
            if (Interlocked.Increment(ref _subscribers) > MostSubscribers)
                throw new UnavailableException($"there are already {MostSubscribers} subscribers") { IsBusy = true };
            context.Response.ContentType = "text/event-stream";
            context.Response.Headers.CacheControl = "no-store";
            await context.Response.Body.FlushAsync(open.Token).ConfigureAwait(false);
            await SseFormatter.WriteAsync(
                model.Board.SubscribeAsync(solution => new SseItem<byte[]>(solution.SummaryJson), Backlog, open.Token),
                context.Response.Body,
                (item, writer) => writer.Write(item.Data),
                open.Token).ConfigureAwait(false);
            return default;
        }
        finally
        {
            Interlocked.Decrement(ref _subscribers);
        }
    }
}
