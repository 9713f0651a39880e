using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Stores;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>The routes that make, list, remove and back up a model's changes.</summary>
internal sealed class ChangeRoutes(IModelRouter router)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/v1/models/{name}/updates", router.Routed(UpdateAsync, changes: true));
        routes.MapGet("/v1/models/{name}/changes", router.Routed(ListAsync));
        routes.MapDelete("/v1/models/{name}/changes/set-aside", router.Routed(DiscardAsync, changes: true));
        routes.MapDelete("/v1/models/{name}/overlays/{overlay}", router.Routed(RemoveAsync, changes: true));
        routes.MapGet("/v1/models/{name}/backup", router.Routed(BackUpAsync));
    }

    private static async Task<Reply> UpdateAsync(HttpContext context, HostedModel model)
    {
        string update = await context.Request.ReadTextAsync().ConfigureAwait(false);
        return await SubmitAsync(context, model, format => format.Read(update)).ConfigureAwait(false);
    }

    private static Task<Reply> ListAsync(HttpContext context, HostedModel model)
    {
        (Layers inForce, long sequence) = model.Sequencer.Committed.Snapshot();
        return Task.FromResult(new Reply(inForce.Write(Wording.Public, new Fact("sequence", sequence))));
    }

    private static Task<Reply> DiscardAsync(HttpContext context, HostedModel model) => SubmitAsync(context, model, format =>
    {
        Update update = format.CreateEmpty();
        update.DiscardsSetAside = true;
        return update;
    });

    private static Task<Reply> RemoveAsync(HttpContext context, HostedModel model)
    {
        // The server decodes all of a path but its escaped slashes.
        string given = (string)context.Request.RouteValues["overlay"]!;
        string[] spellings = [given, given.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase)];
        string name = model.Sequencer.Committed.Read(inForce => spellings.FirstOrDefault(inForce.HasOverlay))
            ?? throw new BadHttpRequestException(
                $"{model.Name} has no overlay named {InputException.Quote(spellings[^1])}", StatusCodes.Status404NotFound);
        return SubmitAsync(context, model, format => format.CreateRemoval(name));
    }

    private static async Task<Reply> BackUpAsync(HttpContext context, HostedModel model)
    {
        try
        {
            LogEntry checkpoint = model.Sequencer.Committed.ToCheckpoint();
            byte[] file = await SqliteStore.ExportAsync(model.Engine.Model, checkpoint).ConfigureAwait(false);
            context.Response.Headers.ContentDisposition = $"attachment; filename=\"{SqliteStore.FileNameOf(model.Name)}\"";
            return new Reply(file, Type: "application/vnd.sqlite3");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or InputException)
        {
            throw new UnavailableException($"the backup cannot be made: {e.Message}", e);
        }
    }

    /// <summary>Submits an update, and answers with its sequence or, if asked to wait, with a summary that includes it.</summary>
    private static async Task<Reply> SubmitAsync(HttpContext context, HostedModel model, Func<ChangeFormat, Update> create)
    {
        bool wait = context.Request.Choice("wait", "false", "true") == "true";
        Verdict verdict = await model.SubmitAsync(create).ConfigureAwait(false);
        if (!wait)
            return new Reply(JsonOutput.Object(new Fact("sequence", verdict.Sequence)), StatusCodes.Status202Accepted);
        Solution solution = await context.WaitForSolutionAsync(model, verdict.Sequence).ConfigureAwait(false);
        return new Reply(solution.SummaryJson);
    }
}
