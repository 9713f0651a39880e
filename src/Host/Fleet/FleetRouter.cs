using System.Diagnostics;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Nats;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Hosting.Fleet;

/// <summary>Takes a request to its model's owner, here or elsewhere. While the model is between owners, the request waits.</summary>
internal sealed class FleetRouter(FleetNode fleet, CancellationToken stopping) : IModelRouter, IDisposable
{
    private const string Unowned = "it has no owner that is ready";

    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(25);
    private static readonly Reply Misdirected = Reply.Problem(StatusCodes.Status421MisdirectedRequest, "this node does not own the model");

    private readonly Relay _relay = new(fleet.Times, stopping);

    private Membership Membership => fleet.Membership;

    public IEnumerable<Fact> NotesOn(HostedModel model) => Membership.Fault is { } fault ? [new("ageSeconds", model.Board.Age.TotalSeconds), new("fault", fault)] : [];

    public async Task<Reply> RouteAsync(HttpContext context, Func<HttpContext, HostedModel, Task<Reply>> handle, bool changes)
    {
        (string name, string? target) = (context.ModelName(), context.Request.Headers[Relay.Header]);
        for (long start = 0; ; await Task.Delay(BetweenTries, context.RequestAborted).ConfigureAwait(false))
        {
            if (changes && Membership.IsCutOff)
                throw new UnavailableException(Membership.Fault ?? Broker.Unreachable);
            HostedModel? model = fleet.Find(name);
            Member? owner = model is null ? Locate(context, name) : null;
            string fault = Unowned;
            try
            {
                if (model is not null)
                    return await handle(context, model).ConfigureAwait(false);
                if (target is not null)
                    return Misdirected;
                if (owner is not null)
                {
                    await _relay.ForwardAsync(context, owner).ConfigureAwait(false);
                    return default;
                }
            }
            catch (Exception e) when (e is UnavailableException or OperationCanceledException && (model is null || model != fleet.Find(name)))
            {
                if (context.Response.HasStarted)
                    return default;
                if (changes && e is not UnavailableException { ChangedNothing: true })
                    throw new UnavailableException($"the update may or may not have been stored, so send it again with the same id: {e.Message}", e);
                fault = e.Message;
            }

            start = start == 0 ? Stopwatch.GetTimestamp() : start;
            if (target is null && (stopping.IsCancellationRequested || Membership.IsCutOff || Stopwatch.GetElapsedTime(start) > fleet.Times.Patience))
                throw new UnavailableException($"{name} is out of reach: {(Membership.IsCutOff && owner is null ? Membership.Fault : fault)}");
        }
    }

    public async Task<Reply> ListAsync(HttpContext context)
    {
        bool isRelayed = context.Request.Headers.ContainsKey(Relay.Header);
        JsonElement[][] answers = await Task.WhenAll(
            fleet.View.Members().Where(node => !isRelayed && node.Id != Membership.Term.Id).Select(node => AskAsync(context, node))).ConfigureAwait(false);
        ILookup<string, JsonElement> elsewhere = answers.SelectMany(list => list).ToLookup(entry => $"{entry.GetProperty("name")}", StringComparer.OrdinalIgnoreCase);
        return new Reply(JsonOutput.List(fleet.Models.Where(model => !isRelayed || model.Tenure is not null), (json, model) =>
        {
            if (fleet.Find(model.Name) is { } running)
            {
                ModelList.Write(json, running);
            }
            else if (elsewhere[model.Name].Any())
            {
                foreach (JsonProperty field in elsewhere[model.Name].MaxBy(entry => entry.GetProperty("ready").GetBoolean()).EnumerateObject())
                    field.WriteTo(json);
                return;
            }
            else
            {
                ModelList.WriteAbsent(json, model.Model, model.Tenure?.Fault ?? Membership.Fault ?? Unowned);
            }

            Member? owner = fleet.View.LeaseOf(model.Key).Owner;
            json.WriteFacts([new("node", owner?.Id), new("nodeUrl", owner?.Url)]);
        }));
    }

    public void Dispose() => _relay.Dispose();

    // The other node that owns a model, if one does.
    private Member? Locate(HttpContext context, string name)
    {
        FleetModel? listed = fleet.Listed(name);
        Member? owner = fleet.View.LeaseOf(listed?.Key ?? NatsNames.KeyOf(name)).Owner;
        return listed?.Tenure is { Fault: { } fault, Term.IsOver: false } ? throw new UnavailableException(fault)
            : listed is null && owner is null && !context.Request.Headers.ContainsKey(Relay.Header) ? throw context.NoSuchModel()
            : owner?.Id == Membership.Term.Id ? null : owner;
    }

    // A node that does not answer soon has its models listed as not ready.
    private async Task<JsonElement[]> AskAsync(HttpContext context, Member node)
    {
        JsonElement[] entries = [];
        using var patience = new CancellationTokenSource(fleet.Times.Answer);
        async Task ReadAsync(HttpResponseMessage answer, CancellationToken token) =>
            entries = [.. JsonElement.Parse(await answer.EnsureSuccessStatusCode().Content.ReadAsByteArrayAsync(token).ConfigureAwait(false)).EnumerateArray()];
        await _relay.AskAsync(context, node, ReadAsync, patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return entries;
    }
}
