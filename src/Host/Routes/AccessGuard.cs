using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using ViRealtime.Adapters;

namespace ViRealtime.Hosting.Routes;

/// <summary>
/// Decides who may use the routes. With a token, whoever has it. Without one, only programs on this machine: not other
/// machines, and not web pages from elsewhere that a browser on this one has open.
/// </summary>
internal sealed class AccessGuard(IOptions<ViRealtimeOptions> options, IConfiguration configuration, IServiceProvider services)
    : IHostedLifecycleService
{
    private const string BearerPrefix = "Bearer ";

    private readonly byte[]? _token = options.Value.Token is { Length: > 0 } token ? Encoding.UTF8.GetBytes(token.Trim()) : null;
    private bool _hasRoutes;

    private bool IsLocalOnly => _token is null && !options.Value.Open;

    /// <summary>Puts the guard in front of each of these routes.</summary>
    /// <exception cref="InputException">The server is set to listen beyond loopback, with no token.</exception>
    public void Protect(IEndpointConventionBuilder routes)
    {
        _hasRoutes = true;
        string urls = configuration["urls"] ?? "";
        CheckListeningAddresses(urls.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
        routes.Finally(endpoint =>
        {
            RequestDelegate next = endpoint.RequestDelegate!;
            endpoint.RequestDelegate = context => GuardAsync(context, next);
        });
    }

    // A server can be given addresses in many ways, and only once it has started does it tell them all.
    public Task StartedAsync(CancellationToken cancellationToken)
    {
        if (_hasRoutes)
            CheckListeningAddresses(services.GetService<IServer>()?.Features.Get<IServerAddressesFeature>()?.Addresses ?? []);
        return Task.CompletedTask;
    }

    Task IHostedLifecycleService.StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostedService.StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostedLifecycleService.StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostedService.StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostedLifecycleService.StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private static bool HasToken(HttpRequest request, byte[] token)
    {
        string header = request.Headers.Authorization.ToString();
        if (!header.StartsWith(BearerPrefix, StringComparison.OrdinalIgnoreCase))
            return false;
        byte[] offered = Encoding.UTF8.GetBytes(header[BearerPrefix.Length..].Trim());
        return CryptographicOperations.FixedTimeEquals(offered, token);
    }

    // The Host header is checked against DNS rebinding: a web page can point its own name at this machine, and then counts as the
    // same origin, but its requests still carry that name.
    private static bool IsAddressedToLoopback(HttpContext context)
    {
        IPAddress? local = context.Connection.LocalIpAddress;
        return IsLoopback(context.Request.Host.Host) && (local is null || IPAddress.IsLoopback(local));
    }

    // Browsers set these headers and pages cannot, which stops cross-site request forgery. Other programs send neither.
    private static bool IsCrossOrigin(HttpRequest request)
    {
        if (request.Headers.Origin is [{ } origin, ..])
            return !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase);
        return request.Headers["Sec-Fetch-Site"] is [not ("same-origin" or "none"), ..];
    }

    private static BindingAddress ParseAddress(string url)
    {
        try
        {
            return BindingAddress.Parse(url);
        }
        catch (FormatException e)
        {
            throw new InputException($"cannot listen on {url}: {e.Message}", e);
        }
    }

    private static Task RefuseAsync(HttpContext context, int status, string reason) =>
        Reply.Problem(status, reason).WriteAsync(context.Response);

    private void CheckListeningAddresses(IEnumerable<string> urls)
    {
        if (!IsLocalOnly)
            return;

        // Text without a scheme is no URL, and the server itself reports that.
        foreach (string url in urls.Where(url => url.Contains("://", StringComparison.Ordinal)))
        {
            BindingAddress address = ParseAddress(url);
            if (!address.IsUnixPipe && !IsLoopback(address.Host))
            {
                throw new InputException(
                    $"{url} is not a loopback address; set VIREALTIME_TOKEN, or use --open (ViRealtime:Open) to serve anyone");
            }
        }
    }

    private Task GuardAsync(HttpContext context, RequestDelegate next)
    {
        if (_token is not null)
        {
            if (HasToken(context.Request, _token))
                return next(context);
            context.Response.Headers.WWWAuthenticate = "Bearer";
            return RefuseAsync(context, StatusCodes.Status401Unauthorized, "the request needs the service's bearer token");
        }

        if (IsLocalOnly && !IsAddressedToLoopback(context))
            return RefuseAsync(context, StatusCodes.Status403Forbidden, "without a token, the service answers only to localhost");
        if (IsCrossOrigin(context.Request))
            return RefuseAsync(context, StatusCodes.Status403Forbidden, "pages from another origin may not use the service");
        return next(context);
    }
}
