using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters;
using ViRealtime.Cli.Demo;
using ViRealtime.Hosting;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime serve</c>.</summary>
internal static class ServeCommand
{
    private const string DefaultUrls = "http://127.0.0.1:8080";

    private static readonly Argument<string[]> Models = new("MODEL") { Description = "The models; with none, a live demo" };
    private static readonly Option<string> Urls = CommonOptions.Text("--urls", "URLS", $"Where to listen [default: {DefaultUrls}]");

    public static Command Create()
    {
        Command command = new Command("serve", "Keep models solved, and serve them over HTTP") { Models }
            .With([Urls, .. CommonOptions.ForSolver, .. CommonOptions.ForModel]);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        string urls = parsed.GetValue(Urls) ?? DefaultUrls;
        builder.WebHost.UseKestrelCore().UseUrls(urls);
        builder.Services.AddRoutingCore();
        builder.Logging
            .AddFilter("Microsoft.AspNetCore", LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting.Internal.Host", LogLevel.Critical)
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .AddSimpleConsole(console => console.SingleLine = true);

        ViRealtimeBuilder service = builder.Services.AddViRealtime();
        string[] paths = parsed.GetValue(Models) ?? [];
        foreach (string path in paths)
            service.AddModel(Model.Load(path, parsed.ModelOptions()), parsed.SolverSettings());
        if (paths.Length == 0)
        {
            service.AddModel(SampleModels.City(parsed.ModelOptions()), parsed.SolverSettings());
            service.AddModel(SampleModels.Market(), parsed.SolverSettings());
            builder.Services.AddHostedService<IncidentSimulator>().AddHostedService<MarketSimulator>();
        }

        await using WebApplication app = builder.Build();
        app.MapViRealtime();
        try
        {
            await app.StartAsync(cancellation).ConfigureAwait(false);
        }
        catch (Exception e) when (e is FormatException or InvalidOperationException or ArgumentException or System.Net.Sockets.SocketException)
        {
            throw new InputException($"cannot listen on {urls}: {e.Message}", e);
        }

        await app.WaitForShutdownAsync(cancellation).ConfigureAwait(false);
        return ExitCode.Converged;
    }
}
