using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>The routes under <c>/v1/models</c>.</summary>
internal sealed class ModelRoutes(EngineService service)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/v1/models", Reply.From(List));
        routes.MapGet("/v1/models/{name}", Reply.From(SummaryAsync));
        routes.MapGet("/v1/models/{name}/solution", Reply.From(SolutionAsync));
        routes.MapPost("/v1/models/{name}/updates", Reply.From(UpdateAsync));
    }

    private static async Task<Solution> WaitAsync(HttpContext context, ModelEngine engine, long sequence)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        patience.CancelAfter(LongestWait);
        try
        {
            return await engine.Board.WaitAsync(sequence, patience.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
        {
            throw new BadHttpRequestException(
                $"no solution included update {sequence} within {LongestWait.TotalSeconds} seconds; {engine.Accepted} have been accepted",
                StatusCodes.Status504GatewayTimeout);
        }
    }

    private Reply List(HttpContext context) => new(JsonOutput.List(service.Engines, (json, engine) =>
    {
        json.WriteFacts([new("name", engine.Model.Name), new("kind", engine.Model.Kind), new("ready", engine.Board.Latest is not null)]);
        json.WriteFacts(engine.Board.Latest?.Facts ?? []);
    }));

    private async Task<Reply> SummaryAsync(HttpContext context)
    {
        Solution solution = await WaitAsync(context, Find(context), context.Request.Count("sequence")).ConfigureAwait(false);
        return new Reply(JsonOutput.Object(solution.Facts));
    }

    private async Task<Reply> SolutionAsync(HttpContext context)
    {
        ModelEngine engine = Find(context);
        string format = context.Request.Choice("format", "json", "csv");
        Solution solution = await WaitAsync(context, engine, context.Request.Count("sequence")).ConfigureAwait(false);
        return format == "csv"
            ? new Reply(CsvOutput.Write(solution.Tables), Type: "text/csv; charset=utf-8")
            : new Reply(JsonOutput.Whole(solution));
    }

    private async Task<Reply> UpdateAsync(HttpContext context)
    {
        ModelEngine engine = Find(context);
        bool wait = context.Request.Choice("wait", "false", "true") == "true";
        string body = await context.Request.ReadTextAsync().ConfigureAwait(false);
        long sequence = engine.Submit(engine.Live.Read(body.AsMemory()));
        return wait
            ? new Reply(JsonOutput.Object((await WaitAsync(context, engine, sequence).ConfigureAwait(false)).Facts))
            : new Reply(JsonOutput.Object(new Fact("sequence", sequence)), StatusCodes.Status202Accepted);
    }

    private ModelEngine Find(HttpContext context)
    {
        var name = (string)context.Request.RouteValues["name"]!;
        return service.Find(name)
            ?? throw new BadHttpRequestException($"there is no model named {InputException.Quote(name)}", StatusCodes.Status404NotFound);
    }
}
