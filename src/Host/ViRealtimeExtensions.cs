using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Routes;

namespace ViRealtime.Hosting;

/// <summary>Hosts the engine in an application.</summary>
public static class ViRealtimeExtensions
{
    /// <summary>Adds the background service that keeps models solved.</summary>
    public static ViRealtimeBuilder AddViRealtime(this IServiceCollection services)
    {
        services.TryAddSingleton<EngineService>();
        services.AddHostedService(provider => provider.GetRequiredService<EngineService>());
        return new ViRealtimeBuilder(services);
    }

    /// <summary>Adds the service's HTTP routes.</summary>
    public static IEndpointConventionBuilder MapViRealtime(this IEndpointRouteBuilder endpoints)
    {
        RouteGroupBuilder routes = endpoints.MapGroup("");
        EngineService service = endpoints.ServiceProvider.GetRequiredService<EngineService>();
        new ModelRoutes(service).Map(routes);
        new HealthRoutes(service).Map(routes);
        return routes;
    }
}
