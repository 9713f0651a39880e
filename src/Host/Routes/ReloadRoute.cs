using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Hosting.Routes;

/// <summary>Reloads this process. In a fleet it is not forwarded, since each node has files of its own.</summary>
internal sealed class ReloadRoute(Reloader reloader)
{
    public void Map(IEndpointRouteBuilder routes) => routes.MapPost("/v1/reload", Reply.From(_ => ReloadAsync()));

    private async Task<Reply> ReloadAsync()
    {
        ReloadReport report = await reloader.ReloadAsync().ConfigureAwait(false);
        return report.Errors is []
            ? new Reply(JsonOutput.Object(report.WriteTo))
            : Reply.Problem(StatusCodes.Status400BadRequest, string.Join('\n', report.Errors), report.WriteTo);
    }
}
