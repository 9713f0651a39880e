using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>The routes under <c>/v1/models</c> that give one answer.</summary>
internal sealed class ModelRoutes(IModelRouter router)
{
    /// <summary>The response header that has a summary's <c>behind</c>, for readers of CSV.</summary>
    public const string BehindHeader = "ViRealtime-Behind";

    private const int MostRows = 250_000;

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);

    public static string PathOf(Topic topic) => $"/v1/models/{{name}}/{topic.Name}";

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/v1/models", Reply.From(router.ListAsync));
        routes.MapGet("/v1/models/{name}", Routed(SummaryAsync));
        routes.MapGet("/v1/models/{name}/solution", Routed(SolutionAsync));
        routes.MapGet("/v1/models/{name}/history", Routed(HistoryAsync));
        routes.MapGet("/v1/models/{name}/layout", Routed(LayoutAsync));
        routes.MapPost("/v1/models/{name}/updates", Routed(UpdateAsync, changes: true));
        routes.MapPost("/v1/models/{name}/what-if", Routed(WhatIfAsync));
        foreach (Topic topic in Topic.All)
            routes.MapGet(PathOf(topic), Routed((context, model) => AskAsync(context, model, topic)));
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
                $"no solution included update {sequence} within {LongestWait.TotalSeconds} seconds; "
                + $"{model.Sequencer.Sequence} have been accepted",
                StatusCodes.Status504GatewayTimeout);
        }
    }

    // A handler reads this before it waits or solves, so that a wrong one is refused at once.
    private static string FormatOf(HttpContext context) => context.Request.Choice("format", "json", "csv", "columns");

    private static Reply Tables(string format, IReadOnlyList<Table> tables, params IEnumerable<Fact> facts) => format == "csv"
        ? new Reply(CsvOutput.Write(tables), Type: "text/csv; charset=utf-8")
        : new Reply(JsonOutput.Tables(facts, tables, asColumns: format == "columns"));

    private static Task<Reply> HistoryAsync(HttpContext context, HostedModel model) =>
        Task.FromResult(Tables(FormatOf(context), [model.History.ToTable()]));

    private static Task<Reply> LayoutAsync(HttpContext context, HostedModel model) =>
        Task.FromResult(Tables(FormatOf(context), model.Engine.Model.Layout));

    private static async Task<Reply> UpdateAsync(HttpContext context, HostedModel model)
    {
        bool wait = context.Request.Choice("wait", "false", "true") == "true";
        string update = await context.Request.ReadTextAsync().ConfigureAwait(false);
        Verdict verdict = await model.SubmitAsync(update).ConfigureAwait(false);
        if (!wait)
            return new Reply(JsonOutput.Object(new Fact("sequence", verdict.Sequence)), StatusCodes.Status202Accepted);
        Solution solution = await WaitAsync(context, model, verdict.Sequence).ConfigureAwait(false);
        return new Reply(solution.SummaryJson);
    }

    private static async Task<Reply> AskAsync(HttpContext context, HostedModel model, Topic topic)
    {
        string format = FormatOf(context);
        var question = new Question(topic, name => context.Request.Query[name], MostRows);
        Func<LiveModel, Answer> ask = question.Prepare(model.Engine.Model);
        (Answer answer, Solution solution) = await model.WhatIf
            .SolveAsync(null, (live, solved) => (ask(live), solved), context.RequestAborted)
            .ConfigureAwait(false);
        return Tables(format, [answer.Table], [.. solution.Facts, .. answer.Facts]);
    }

    private static async Task<Reply> WhatIfAsync(HttpContext context, HostedModel model)
    {
        string format = FormatOf(context);
        string json = await context.Request.ReadTextAsync().ConfigureAwait(false);
        Update update = model.Engine.Live.Read(json);
        Solution solution = await model.WhatIf.SolveAsync(update, context.RequestAborted).ConfigureAwait(false);
        return Tables(format, solution.Tables, solution.Facts);
    }

    private RequestDelegate Routed(Func<HttpContext, HostedModel, Task<Reply>> handle, bool changes = false) =>
        Reply.From(context => router.RouteAsync(context, handle, changes));

    /// <summary>The solution that a request asks for, and its summary with what is known of it now.</summary>
    private async Task<(Solution Solution, Fact[] Summary)> ReadAsync(HttpContext context, HostedModel model)
    {
        Solution solution = await WaitAsync(context, model, context.Request.Count("sequence")).ConfigureAwait(false);
        long behind = model.UpdatesAfter(solution);
        context.Response.Headers.Age = $"{(long)model.Board.Age.TotalSeconds}";
        context.Response.Headers[BehindHeader] = $"{behind}";
        return (solution, [.. solution.Facts, new("behind", behind), .. router.NotesOn(model)]);
    }

    private async Task<Reply> SummaryAsync(HttpContext context, HostedModel model)
    {
        (_, Fact[] summary) = await ReadAsync(context, model).ConfigureAwait(false);
        return new Reply(JsonOutput.Object(summary));
    }

    private async Task<Reply> SolutionAsync(HttpContext context, HostedModel model)
    {
        string format = FormatOf(context);
        (Solution solution, Fact[] summary) = await ReadAsync(context, model).ConfigureAwait(false);
        return Tables(format, solution.Tables, summary);
    }
}
