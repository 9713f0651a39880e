using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using OpenTelemetry.Metrics;
using ViRealtime.Adapters;
using ViRealtime.Hosting.Dashboard;
using ViRealtime.Hosting.Engine;
using ViRealtime.Hosting.Fleet;
using ViRealtime.Hosting.Routes;
using ViRealtime.Hosting.Telemetry;

namespace ViRealtime.Hosting;

/// <summary>Hosts the engine in an application.</summary>
public static class ViRealtimeExtensions
{
    /// <summary>Adds the background service that keeps models solved, and <see cref="IViRealtime"/>.</summary>
    /// <param name="services">The application's services.</param>
    /// <param name="configure">Changes the settings after they have been read from the configuration.</param>
    public static ViRealtimeBuilder AddViRealtime(this IServiceCollection services, Action<ViRealtimeOptions>? configure = null)
    {
        if (!services.Any(service => service.ServiceType == typeof(EngineService)))
        {
            services.AddOptions<ViRealtimeOptions>().Configure<IConfiguration>(Bind);
            services.AddMetrics();
            services.TryAddSingleton(TimeProvider.System);
            services.AddSingleton<Metrics>().AddSingleton<AccessGuard>();
            services.AddSingleton<RosterLoader>().AddSingleton<EngineService>().AddSingleton<Reloader>();
            services.AddSingleton<IViRealtime>(provider => provider.GetRequiredService<EngineService>());
            services.AddSingleton(provider => CreateRouter(provider.GetRequiredService<EngineService>()));
            services.AddHostedService(provider => provider.GetRequiredService<AccessGuard>());
            services.AddHostedService(provider => provider.GetRequiredService<EngineService>());
            services.AddOpenTelemetry().WithMetrics(metrics => metrics
                .AddMeter(Metrics.MeterName)
                .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0));
        }

        if (configure is not null)
            services.Configure(configure);
        return new ViRealtimeBuilder(services);
    }

    /// <summary>Adds the service's HTTP routes and its dashboard, and loads the models. Use a route group for a prefix.</summary>
    /// <exception cref="InputException">A setting, a model or the stored state is wrong.</exception>
    public static IEndpointConventionBuilder MapViRealtime(this IEndpointRouteBuilder endpoints)
    {
        AccessGuard guard = endpoints.ServiceProvider.GetRequiredService<AccessGuard>();
        RouteGroupBuilder all = endpoints.MapGroup("");
        RouteGroupBuilder guarded = all.MapGroup("");
        guard.Protect(guarded);
        EngineService service = endpoints.ServiceProvider.GetRequiredService<EngineService>();
        IModelRouter router = endpoints.ServiceProvider.GetRequiredService<IModelRouter>();
        Reloader reloader = endpoints.ServiceProvider.GetRequiredService<Reloader>();
        new HealthRoutes(service.Keeper).Map(all);
        DashboardPage.Map(all);
        new ModelRoutes(router).Map(guarded);
        new ChangeRoutes(router).Map(guarded);
        new ReloadRoute(reloader).Map(guarded);
        new EventRoute(router, service.Stopping).Map(guarded);
        guarded.MapGet("/openapi/v1.json", Reply.From(_ => new Reply(ApiDescription.Json)));
        guarded.MapPrometheusScrapingEndpoint();
        return all;
    }

    private static IModelRouter CreateRouter(EngineService service) =>
        service.Keeper is FleetNode fleet ? new FleetRouter(fleet, service.Stopping) : new LocalRouter(service.Keeper);

    private static void Bind(ViRealtimeOptions options, IConfiguration configuration)
    {
        try
        {
            configuration.GetSection("ViRealtime").Bind(options, binder => binder.ErrorOnUnknownConfiguration = true);
        }
        catch (InvalidOperationException e)
        {
            // The binder's message for unknown settings is about its own options, and ends with their names.
            bool listsUnknown = e.Message.Contains(nameof(BinderOptions.ErrorOnUnknownConfiguration), StringComparison.Ordinal);
            string cause = listsUnknown ? $"there is no setting {e.Message.Split(": ")[^1]}" : e.Message;
            throw new InputException($"the configuration is wrong: {cause}", e);
        }

        options.Token = Environment.GetEnvironmentVariable("VIREALTIME_TOKEN") is { Length: > 0 } token ? token : options.Token;
    }
}
