using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>The probes for liveness and readiness, which need no token.</summary>
internal sealed class HealthRoutes(IModelKeeper models)
{
    private static readonly string[] Methods = [HttpMethods.Get, HttpMethods.Head];

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapMethods("/healthz", Methods, Reply.From(_ => Status("alive")));
        routes.MapMethods("/readyz", Methods, Reply.From(_ => Readiness()));
    }

    private static Reply Status(string status) => new(JsonOutput.Object(new Fact("status", status)));

    private Reply Readiness() =>
        models.Unready is { } reason ? Reply.Problem(StatusCodes.Status503ServiceUnavailable, reason) : Status("ready");
}
