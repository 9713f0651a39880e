using Microsoft.AspNetCore.Http;
using ViRealtime.Adapters;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>What the routes of a model share.</summary>
internal static class Routing
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);

    /// <summary>Makes a route of a handler for the model that the path names, wherever that runs.</summary>
    public static RequestDelegate Routed(
        this IModelRouter router, Func<HttpContext, HostedModel, Task<Reply>> handle, bool changes = false) =>
        Reply.From(context => router.RouteAsync(context, handle, changes));

    /// <summary>The newest solution, as soon as there is one that includes an update.</summary>
    /// <exception cref="BadHttpRequestException">None came in time.</exception>
    public static async Task<Solution> WaitForSolutionAsync(this HttpContext context, HostedModel model, long sequence)
    {
        if (model.Board.Latest is { } latest && latest.Sequence >= sequence)
            return latest;
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        patience.CancelAfter(LongestWait);
        try
        {
            return await model.WaitAsync(sequence, patience.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
        {
            throw new BadHttpRequestException(
                $"no solution included update {sequence} within {LongestWait.TotalSeconds} seconds; "
                + $"{model.Sequencer.Sequence} have been accepted",
                StatusCodes.Status504GatewayTimeout);
        }
    }
}
