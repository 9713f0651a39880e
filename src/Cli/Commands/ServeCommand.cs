using System.CommandLine;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Cli.Demo;
using ViRealtime.Hosting;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Cli.Commands;

/// <summary><c>virealtime serve</c>. Options override the environment, which overrides the configuration file.</summary>
internal static class ServeCommand
{
    private const string DefaultUrls = "http://127.0.0.1:8080";
    private const string TimestampFormat = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";

    /// <summary>How long the service may take to store what it has received, once it is told to stop.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(10);

    private static readonly Argument<string[]> Models =
        new("MODEL") { Description = "The models; with none and no configuration, a live demo" };

    private static readonly Option<string> Urls =
        CommonOptions.Text("--urls", "URLS", $"Where to listen [default: {DefaultUrls}]");

    private static readonly Option<string> State =
        CommonOptions.Text("--state", "DIR", "Store each update here before acknowledging it");

    private static readonly Option<string> Config = CommonOptions.Text("--config", "FILE", "A JSON configuration");

    private static readonly Option<string> Mqtt =
        CommonOptions.Text("--mqtt", "URL", "Take updates from this broker, and publish summaries to it");

    private static readonly Option<string> Nats =
        CommonOptions.Text("--nats", "URL", "Share the models with the other nodes on this NATS server");

    private static readonly Option<string> Advertise =
        CommonOptions.Text("--advertise", "URL", "Where those nodes reach this one [default: where it listens]");

    private static readonly Option<string> Follow =
        CommonOptions.Text("--follow", "FILE", "Follow a file of updates for the one model");

    private static readonly Option<string> Poll = CommonOptions.Text("--poll", "URL", "Poll a URL for updates for the one model");

    private static readonly Option<bool> Open = new("--open") { Description = "Serve beyond loopback with no token" };

    public static Command Create()
    {
        Command command = new Command("serve", "Keep models solved, and serve them over HTTP") { Models }
            .With(Urls, State, Config, Mqtt, Nats, Advertise, Follow, Poll, Open)
            .With(FeedOptions.ForService)
            .With(CommonOptions.ForSolver)
            .With(ModelFlags.All);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string? config = parsed.GetValue(Config) is { } path ? Path.GetFullPath(path) : null;
        WebApplicationBuilder builder = CreateBuilder(config, parsed.GetValue(Urls));
        ViRealtimeBuilder service = builder.Services.AddViRealtime(options => Override(options, parsed));
        bool hasModels = parsed.GetValue(Models) is [_, ..] || builder.Configuration.GetSection("ViRealtime:Models").Exists();
        if (config is null && !hasModels)
            AddDemo(service, parsed);

        await using WebApplication app = builder.Build();
        using PosixSignalRegistration? hangUp = ReloadOnHangUp(app);
        app.MapViRealtime();
        if (app.Services.GetRequiredService<IViRealtime>().Models.Count == 0)
            throw new InputException($"{config}: ViRealtime:Models lists no model");
        try
        {
            await app.StartAsync(cancellation).ConfigureAwait(false);
        }
        catch (Exception e) when (e.GetBaseException() is SocketException { SocketErrorCode: not SocketError.AccessDenied })
        {
            // The port may be freed, and the address may belong to an interface that is not up yet.
            throw new InputException($"cannot listen on {app.Configuration["urls"]}: {e.Message}", e) { IsTransient = true };
        }
        catch (Exception e) when (e is FormatException or InvalidOperationException or ArgumentException or SocketException)
        {
            throw new InputException($"cannot listen on {app.Configuration["urls"]}: {e.Message}", e);
        }

        // What a node finds wrong only once it reaches its fleet stops the host, and is thrown here.
        await app.WaitForShutdownAsync(cancellation).ConfigureAwait(false);
        if (app.Services.GetRequiredService<EngineService>().ExecuteTask is { IsFaulted: true } failed)
            await failed.ConfigureAwait(false);
        return ExitCode.Converged;
    }

    // The handler is there from the start, since the signal would otherwise end a service that is still loading its models.
    private static PosixSignalRegistration? ReloadOnHangUp(WebApplication app)
    {
        if (OperatingSystem.IsWindows())
            return null;
        return PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            signal.Cancel = true;
            if (!app.Lifetime.ApplicationStopping.IsCancellationRequested)
                app.Lifetime.ApplicationStarted.Register(() => _ = app.Services.GetRequiredService<Reloader>().ReloadAsync());
        });
    }

    private static void AddDemo(ViRealtimeBuilder service, ParseResult parsed)
    {
        TrafficModel city = SampleModels.City(parsed.ModelOptions());
        service.AddModel(city, parsed.SolverSettings());
        service.AddFeed(SampleModels.CityName, new IncidentSimulator());
        service.AddFeed(SampleModels.CityName, new DetectorSimulator(city.Network.Problem));
        service.AddModel(SampleModels.Market(SampleModels.MarketDayName), parsed.SolverSettings());
        service.AddFeed(SampleModels.MarketDayName, new ForecastSimulator());
        service.AddModel(SampleModels.Market(SampleModels.MarketName), parsed.SolverSettings());
        service.AddFeed(SampleModels.MarketName, new MarketSimulator());
    }

    private static WebApplicationBuilder CreateBuilder(string? config, string? urls)
    {
        if (config is not null && !File.Exists(config))
            throw new InputException($"{config}: there is no such file");
        var options = new WebApplicationOptions { ContentRootPath = Path.GetDirectoryName(config) };
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(options);
        builder.Configuration.AddInMemoryCollection(new Dictionary<string, string?>
        {
            ["urls"] = DefaultUrls,
            ["Logging:LogLevel:Microsoft.AspNetCore"] = "Warning",
            ["Logging:LogLevel:Microsoft.Extensions.Hosting.Internal.Host"] = "None",
            ["Logging:Console:LogToStandardErrorThreshold"] = "Trace",
            ["Logging:Console:FormatterOptions:SingleLine"] = "true",
            ["Logging:Console:FormatterOptions:UseUtcTimestamp"] = "true",
            ["Logging:Console:QueueFullMode"] = nameof(ConsoleLoggerQueueFullMode.DropWrite),
        });
        if (config is not null)
            builder.Configuration.Sources.Add(new ConfigurationFile(config));
        builder.Configuration.AddEnvironmentVariables("ASPNETCORE_").AddEnvironmentVariables();
        builder.Configuration.AddInMemoryCollection(urls is null ? [] : [new("urls", urls)]);
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration()
            .ConfigureKestrel(kestrel => kestrel.Configure(builder.Configuration.GetSection("Kestrel")));
        builder.Logging.AddConfiguration(builder.Configuration.GetSection("Logging"));
        builder.Logging.AddConsole(console => console.FormatterName ??= "simple");

        // Only a line of text needs a space after its time. The journal of systemd adds times by itself.
        builder.Services.PostConfigure<SimpleConsoleFormatterOptions>(text => text.TimestampFormat ??= $"{TimestampFormat} ");
        builder.Services.PostConfigure<JsonConsoleFormatterOptions>(json => json.TimestampFormat ??= TimestampFormat);
        builder.Services.AddRoutingCore().AddSystemd();
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout);
        return builder;
    }

    private static void Override(ViRealtimeOptions options, ParseResult parsed)
    {
        options.State = Absolute(parsed.GetValue(State)) ?? options.State;
        options.Mqtt.Url = parsed.GetValue(Mqtt) ?? options.Mqtt.Url;
        options.Nats.Url = parsed.GetValue(Nats) ?? options.Nats.Url;
        options.Nats.Advertise = parsed.GetValue(Advertise) ?? options.Nats.Advertise;
        options.Open |= parsed.GetValue(Open);
        options.Models.AddRange((parsed.GetValue(Models) ?? []).Select(path => new ModelSettings { Path = Absolute(path) }));

        ModelOptions given = parsed.ModelOptions().From(Environment.CurrentDirectory);
        foreach (ModelSettings model in options.Models)
        {
            model.Options = model.Options.With(ModelOption.All, option => option.Get(given));
            model.Override(parsed.SolverSettings());
        }

        foreach (FeedSettings feed in FeedsOf(parsed))
        {
            if (options.Models is not [var only])
                throw new InputException("a feed on the command line needs exactly one model; for more, use --config");
            only.Feeds.Add(feed);
        }
    }

    private static IEnumerable<FeedSettings> FeedsOf(ParseResult parsed)
    {
        if (parsed.GetValue(Follow) is { } file)
            yield return new FeedSettings { File = Absolute(file) };
        if (parsed.GetValue(Poll) is { } url)
            yield return new FeedSettings { Url = url };
        foreach (FeedSettings feed in parsed.PolledFeeds())
            yield return feed;
    }

    // The service takes a relative path from the configuration's folder, and the command line from the working one.
    private static string? Absolute(string? path) => path is null ? null : Path.GetFullPath(path is "" ? "." : path);
}
