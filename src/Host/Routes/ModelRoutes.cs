using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Csv;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>The routes under <c>/v1/models</c> that give one answer.</summary>
internal sealed class ModelRoutes(EngineService service)
{
    private const int MostRows = 250_000;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/v1/models", Reply.From(List));
        routes.MapGet("/v1/models/{name}", Reply.From(SummaryAsync));
        routes.MapGet("/v1/models/{name}/solution", Reply.From(SolutionAsync));
        routes.MapGet("/v1/models/{name}/history", Reply.From(context => Tables(context, [context.ModelIn(service).History.ToTable()])));
        routes.MapGet("/v1/models/{name}/layout", Reply.From(context => Tables(context, context.ModelIn(service).Engine.Model.Layout)));
        routes.MapPost("/v1/models/{name}/updates", Reply.From(UpdateAsync));
        routes.MapPost("/v1/models/{name}/what-if", Reply.From(WhatIfAsync));
        foreach (string topic in (string[])[Question.Skims, Question.Routes, Question.SelectLink])
            routes.MapGet($"/v1/models/{{name}}/{topic}", Reply.From(context => AskAsync(context, topic)));
    }

    private static async Task<Solution> WaitAsync(HttpContext context, HostedModel model, long sequence)
    {
        if (model.Board.Latest is { } latest && latest.Sequence >= sequence)
            return latest;
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
        patience.CancelAfter(LongestWait);
        try
        {
            return await model.Board.WaitAsync(sequence, patience.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!context.RequestAborted.IsCancellationRequested)
        {
            throw new BadHttpRequestException(
                $"no solution included update {sequence} within {LongestWait.TotalSeconds} seconds; {model.Sequencer.Sequence} have been accepted",
                StatusCodes.Status504GatewayTimeout);
        }
    }

    private static string Format(HttpContext context) => context.Request.Choice("format", "json", "csv", "columns");

    private static Reply Tables(HttpContext context, IReadOnlyList<Table> tables, IEnumerable<Fact>? facts = null) => Format(context) switch
    {
        "csv" => new Reply(CsvOutput.Write(tables), Type: "text/csv; charset=utf-8"),
        var format => new Reply(JsonOutput.Tables(facts ?? [], tables, asColumns: format == "columns")),
    };

    private Reply List(HttpContext context) => new(JsonOutput.List(service.All, (json, model) =>
    {
        Solution? latest = model.Board.Latest;
        json.WriteFacts([new("name", model.Name), new("kind", model.Engine.Model.Kind), new("ready", model.IsReady), .. latest?.Facts ?? []]);
        json.WriteFacts(
        [
            new("ageSeconds", latest is null ? double.NaN : model.Board.Age.TotalSeconds),
            new("queueDepth", model.Sequencer.Depth),
            new("fault", model.Board.Closure?.Message ?? model.Sequencer.StoreFault),
        ]);
        json.WritePropertyName("feeds");
        json.WriteObjects(model.Feeds, (_, feed) => json.WriteFacts(feed.Facts));
    }));

    private async Task<Reply> SummaryAsync(HttpContext context) =>
        new((await WaitAsync(context, context.ModelIn(service), context.Request.Count("sequence")).ConfigureAwait(false)).SummaryJson);

    private async Task<Reply> SolutionAsync(HttpContext context)
    {
        _ = Format(context);
        Solution solution = await WaitAsync(context, context.ModelIn(service), context.Request.Count("sequence")).ConfigureAwait(false);
        return Tables(context, solution.Tables, solution.Facts);
    }

    private async Task<Reply> UpdateAsync(HttpContext context)
    {
        HostedModel model = context.ModelIn(service);
        bool wait = context.Request.Choice("wait", "false", "true") == "true";
        Verdict verdict = await model.SubmitAsync(await context.Request.ReadTextAsync().ConfigureAwait(false)).ConfigureAwait(false);
        return wait
            ? new Reply((await WaitAsync(context, model, verdict.Sequence).ConfigureAwait(false)).SummaryJson)
            : new Reply(JsonOutput.Object(new Fact("sequence", verdict.Sequence)), StatusCodes.Status202Accepted);
    }

    private async Task<Reply> AskAsync(HttpContext context, string topic)
    {
        HostedModel model = context.ModelIn(service);
        _ = Format(context);
        Func<LiveModel, Answer> ask = model.Engine.Model.Ask(new Question(topic, name => context.Request.Query[name], MostRows));
        using var wanted = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, service.Stopping);
        (Answer answer, Solution solution) = await model.WhatIf.SolveAsync(null, (live, solved) => (ask(live), solved), wanted.Token).ConfigureAwait(false);
        return Tables(context, [answer.Table], [.. solution.Facts, .. answer.Facts]);
    }

    private async Task<Reply> WhatIfAsync(HttpContext context)
    {
        HostedModel model = context.ModelIn(service);
        _ = Format(context);
        Update trial = model.Engine.Live.Read(await context.Request.ReadTextAsync().ConfigureAwait(false));
        using var wanted = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, service.Stopping);
        Solution solution = await model.WhatIf.SolveAsync(trial, wanted.Token).ConfigureAwait(false);
        return Tables(context, solution.Tables, solution.Facts);
    }
}
