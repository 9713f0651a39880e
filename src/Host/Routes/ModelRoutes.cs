using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Csv;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>The routes under <c>/v1/models</c> that read a model or put a question to it.</summary>
internal sealed class ModelRoutes(IModelRouter router)
{
    /// <summary>The response header that has a summary's <c>behind</c>, for readers of CSV.</summary>
    public const string BehindHeader = "ViRealtime-Behind";

    private const int MostRows = 250_000;

    public static string PathOf(Topic topic) => $"/v1/models/{{name}}/{topic.Name}";

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/v1/models", Reply.From(router.ListAsync));
        routes.MapGet("/v1/models/{name}", router.Routed(SummaryAsync));
        routes.MapGet("/v1/models/{name}/solution", router.Routed(SolutionAsync));
        routes.MapGet("/v1/models/{name}/baseline", router.Routed(BaselineAsync));
        routes.MapGet("/v1/models/{name}/history", router.Routed(HistoryAsync));
        routes.MapGet("/v1/models/{name}/layout", router.Routed(LayoutAsync));
        routes.MapPost("/v1/models/{name}/what-if", router.Routed(WhatIfAsync));
        foreach (Topic topic in Topic.All)
            routes.MapGet(PathOf(topic), router.Routed((context, model) => AskAsync(context, model, topic)));
    }

    // A handler reads this before it waits or solves, so that a wrong one is refused at once.
    private static string FormatOf(HttpContext context) => context.Request.Choice("format", "json", "csv", "columns");

    private static long? PeriodOf(HttpContext context) =>
        context.Request.Query.ContainsKey("period") ? context.Request.Count("period") : null;

    private static IReadOnlyList<Table> TablesOf(Solution solution, long? period)
    {
        if (period >= solution.Periods)
            throw new InputException($"'period' must be from 0 to {solution.Periods - 1}");
        return period is { } only ? solution.TablesIn((int)only) : solution.Tables;
    }

    private static Reply Tables(string format, IReadOnlyList<Table> tables, params IEnumerable<Fact> facts) => format == "csv"
        ? new Reply(CsvOutput.Write(tables), Type: "text/csv; charset=utf-8")
        : new Reply(JsonOutput.Tables(facts, tables, asColumns: format == "columns"));

    private static async Task<Reply> BaselineAsync(HttpContext context, HostedModel model) =>
        new(await model.Baseline.GetJsonAsync(context.RequestAborted).ConfigureAwait(false));

    private static Task<Reply> HistoryAsync(HttpContext context, HostedModel model) =>
        Task.FromResult(Tables(FormatOf(context), [model.History.ToTable()]));

    private static Task<Reply> LayoutAsync(HttpContext context, HostedModel model) =>
        Task.FromResult(Tables(FormatOf(context), model.Engine.Model.Layout));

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
        long? period = PeriodOf(context);
        string json = await context.Request.ReadTextAsync().ConfigureAwait(false);
        Update update = model.Engine.Live.Read(json);
        Solution solution = await model.WhatIf.SolveAsync(update, context.RequestAborted).ConfigureAwait(false);
        return Tables(format, TablesOf(solution, period), solution.Facts);
    }

    /// <summary>The solution that a request asks for, and its summary with what is known of it now.</summary>
    private async Task<(Solution Solution, Fact[] Summary)> ReadAsync(HttpContext context, HostedModel model)
    {
        Solution solution = await context.WaitForSolutionAsync(model, context.Request.Count("sequence")).ConfigureAwait(false);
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
        long? period = PeriodOf(context);
        (Solution solution, Fact[] summary) = await ReadAsync(context, model).ConfigureAwait(false);
        return Tables(format, TablesOf(solution, period), summary);
    }
}
