using System.Text.Json;
using Microsoft.AspNetCore.Http;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Hosting.Fleet;

/// <summary>
/// Answers <c>/v1/models</c> for a fleet, by scatter and gather. The node that the client called forwards the request to all the
/// others. Each lists only the models whose leases it holds, and the first node merges the lists.
/// </summary>
internal sealed class FleetModelList(FleetNode fleet, ReverseProxy proxy)
{
    public async Task<Reply> GatherAsync(HttpContext context)
    {
        bool isForwarded = ReverseProxy.IsForwarded(context.Request);
        string ownId = fleet.Membership.Session.Id;
        IEnumerable<Member> others = isForwarded ? [] : fleet.View.Members().Where(node => node.Id != ownId);
        JsonElement[][] lists = await Task.WhenAll(others.Select(node => AskAsync(context, node))).ConfigureAwait(false);
        ILookup<string, JsonElement> remoteEntries = lists
            .SelectMany(list => list)
            .ToLookup(entry => entry.GetProperty("name").ToString(), StringComparer.OrdinalIgnoreCase);

        IEnumerable<FleetModel> models = isForwarded ? fleet.Models.Where(model => model.Holder is not null) : fleet.Models;
        return new Reply(
            JsonOutput.List(models, (json, model) => WriteEntry(json, model, remoteEntries[model.Name], isForwarded)));
    }

    private void WriteEntry(Utf8JsonWriter json, FleetModel model, IEnumerable<JsonElement> remoteEntries, bool isForwarded)
    {
        if (fleet.Find(model.Name) is { } running)
        {
            ModelList.Write(json, running, fleet.Membership.Fault);
            WriteOwner(json, model);
        }
        else if (remoteEntries.Any())
        {
            // While a model moves, two nodes may list it. The entry of one that is ready is preferred.
            JsonElement best = remoteEntries.MaxBy(entry => entry.GetProperty("ready").GetBoolean());
            foreach (JsonProperty field in best.EnumerateObject())
                field.WriteTo(json);
        }
        else
        {
            string? fault = model.Holder?.Fault ?? fleet.Membership.Fault ?? model.Mismatch;
            ModelList.WriteAbsent(json, model.Model, fault ?? FleetRouter.NoReadyOwner);
            WriteOwner(json, model);
        }

        if (model.Mismatch is { } mismatch && !isForwarded)
            json.WriteString("mismatch", mismatch);
    }

    private void WriteOwner(Utf8JsonWriter json, FleetModel model)
    {
        Member? owner = fleet.View.LeaseOf(model.Key).Owner;
        json.WriteFacts([new("node", owner?.Id), new("nodeUrl", owner?.Url)]);
    }

    /// <summary>Another node's list. It is empty if the node does not answer soon, so its models show as not ready.</summary>
    private async Task<JsonElement[]> AskAsync(HttpContext context, Member node)
    {
        JsonElement[] entries = [];
        async Task ReadAsync(HttpResponseMessage response, CancellationToken cancellation)
        {
            response.EnsureSuccessStatusCode();
            byte[] body = await response.Content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false);
            entries = [.. JsonElement.Parse(body).EnumerateArray()];
        }

        using var timeout = new CancellationTokenSource(fleet.Times.CallTimeout);
        await proxy.SendAsync(context, node, ReadAsync, timeout.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return entries;
    }
}
