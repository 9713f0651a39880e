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
internal sealed class ModelRoutes(IModelRouter router)
{
    private const int MostRows = 250_000;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);

    public void Map(IEndpointRouteBuilder routes)
    {
        RequestDelegate Routed(Func<HttpContext, HostedModel, Task<Reply>> handle, bool changes = false) => Reply.From(context => router.RouteAsync(context, handle, changes));
        routes.MapGet("/v1/models", Reply.From(router.ListAsync));
        routes.MapGet("/v1/models/{name}", Routed(SummaryAsync));
        routes.MapGet("/v1/models/{name}/solution", Routed(SolutionAsync));
        routes.MapGet("/v1/models/{name}/history", Routed((context, model) => Task.FromResult(Tables(context, [model.History.ToTable()]))));
        routes.MapGet("/v1/models/{name}/layout", Routed((context, model) => Task.FromResult(Tables(context, model.Engine.Model.Layout))));
        routes.MapPost("/v1/models/{name}/updates", Routed(UpdateAsync, changes: true));
        routes.MapPost("/v1/models/{name}/what-if", Routed(WhatIfAsync));
        foreach (string topic in (string[])[Question.Skims, Question.Routes, Question.SelectLink])
            routes.MapGet($"/v1/models/{{name}}/{topic}", Routed((context, model) => AskAsync(context, model, topic)));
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

    private static async Task<Solution> ReadAsync(HttpContext context, HostedModel model)
    {
        Solution solution = await WaitAsync(context, model, context.Request.Count("sequence")).ConfigureAwait(false);
        context.Response.Headers.Age = $"{(long)model.Board.Age.TotalSeconds}";
        return solution;
    }

    private static async Task<Reply> UpdateAsync(HttpContext context, HostedModel model)
    {
        bool wait = context.Request.Choice("wait", "false", "true") == "true";
        Verdict verdict = await model.SubmitAsync(await context.Request.ReadTextAsync().ConfigureAwait(false)).ConfigureAwait(false);
        return wait
            ? new Reply((await WaitAsync(context, model, verdict.Sequence).ConfigureAwait(false)).SummaryJson)
            : new Reply(JsonOutput.Object(new Fact("sequence", verdict.Sequence)), StatusCodes.Status202Accepted);
    }

    private static async Task<Reply> AskAsync(HttpContext context, HostedModel model, string topic)
    {
        _ = Format(context);
        Func<LiveModel, Answer> ask = model.Engine.Model.Ask(new Question(topic, name => context.Request.Query[name], MostRows));
        (Answer answer, Solution solution) = await model.WhatIf.SolveAsync(null, (live, solved) => (ask(live), solved), context.RequestAborted).ConfigureAwait(false);
        return Tables(context, [answer.Table], [.. solution.Facts, .. answer.Facts]);
    }

    private static async Task<Reply> WhatIfAsync(HttpContext context, HostedModel model)
    {
        _ = Format(context);
        Update trial = model.Engine.Live.Read(await context.Request.ReadTextAsync().ConfigureAwait(false));
        Solution solution = await model.WhatIf.SolveAsync(trial, context.RequestAborted).ConfigureAwait(false);
        return Tables(context, solution.Tables, solution.Facts);
    }

    private async Task<Reply> SummaryAsync(HttpContext context, HostedModel model)
    {
        Solution solution = await ReadAsync(context, model).ConfigureAwait(false);
        Fact[] notes = [.. router.NotesOn(model)];
        return notes is [] ? new Reply(solution.SummaryJson) : new Reply(JsonOutput.Object([.. solution.Facts, .. notes]));
    }

    private async Task<Reply> SolutionAsync(HttpContext context, HostedModel model)
    {
        _ = Format(context);
        Solution solution = await ReadAsync(context, model).ConfigureAwait(false);
        return Tables(context, solution.Tables, [.. solution.Facts, .. router.NotesOn(model)]);
    }
}
