using Microsoft.AspNetCore.Http;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>The router of a service that runs all its models itself.</summary>
internal sealed class LocalRouter(IModelKeeper models) : IModelRouter
{
    public IEnumerable<Fact> NotesOn(HostedModel model) => [];

    public async Task<Reply> RouteAsync(HttpContext context, Func<HttpContext, HostedModel, Task<Reply>> handle, bool changes)
    {
        HostedModel model = models.Find(context.ModelName()) ?? throw context.NoSuchModel();
        while (true)
        {
            model = await model.FindSuccessorAsync().ConfigureAwait(false) ?? model;
            try
            {
                return await handle(context, model).ConfigureAwait(false);
            }
            catch (Exception e) when (e is UnavailableException or OperationCanceledException && model.IsBeingReplaced)
            {
                // A reload has cut a what-if or a question short, so the successor is asked. An update finds that by itself.
                if (changes || context.Response.HasStarted || context.RequestAborted.IsCancellationRequested)
                    throw;
            }
        }
    }

    public Task<Reply> ListAsync(HttpContext context) =>
        Task.FromResult(new Reply(JsonOutput.List(models.Running, (json, model) => ModelList.Write(json, model))));
}
