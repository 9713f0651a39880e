using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Routes;

/// <summary>Liveness, and readiness: every model has a solution and a running solver.</summary>
internal sealed class HealthRoutes(EngineService service)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/healthz", Reply.From(_ => Status("alive")));
        routes.MapGet("/readyz", Reply.From(_ => service.All.Count(model => !model.IsReady) is > 0 and var count
            ? Reply.Problem(StatusCodes.Status503ServiceUnavailable, $"{count} of the models are not ready")
            : Status("ready")));
    }

    private static Reply Status(string status) => new(JsonOutput.Object(new Fact("status", status)));
}
