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
internal sealed class AccessGuard(IOptions<ViRealtimeOptions> options, IConfiguration configuration, IServiceProvider services) : IHostedLifecycleService
{
    private readonly byte[]? _token = options.Value.Token is { Length: > 0 } token ? Encoding.UTF8.GetBytes(token.Trim()) : null;
    private bool _hasRoutes;

    private bool IsLocalOnly => _token is null && !options.Value.Open;

    /// <exception cref="InputException">The server is set to listen beyond loopback, with no token.</exception>
    public void Protect(IEndpointConventionBuilder routes)
    {
        _hasRoutes = true;
        Check((configuration["urls"] ?? "").Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
        routes.Finally(endpoint =>
        {
            RequestDelegate next = endpoint.RequestDelegate!;
            endpoint.RequestDelegate = context => Refuse(context) is { } refusal ? refusal.WriteAsync(context.Response) : next(context);
        });
    }

    // A server can be given addresses in many ways, and only once it has started does it tell them all.
    public Task StartedAsync(CancellationToken cancellationToken)
    {
        Check(_hasRoutes ? services.GetService<IServer>()?.Features.Get<IServerAddressesFeature>()?.Addresses ?? [] : []);
        return Task.CompletedTask;
    }

    Task IHostedLifecycleService.StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostedService.StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostedLifecycleService.StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostedService.StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostedLifecycleService.StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private void Check(IEnumerable<string> urls)
    {
        foreach (string url in IsLocalOnly ? urls : [])
        {
            if (url.Contains("://", StringComparison.Ordinal) && BindingAddress.Parse(url) is { IsUnixPipe: false } address && !IsLoopback(address.Host))
                throw new InputException($"{url} is not a loopback address; set VIREALTIME_TOKEN, or use --open (ViRealtime:Open) to serve anyone");
        }
    }

    private Reply? Refuse(HttpContext context)
    {
        HttpRequest request = context.Request;
        if (_token is not null)
        {
            string header = request.Headers.Authorization.ToString();
            if (header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase)
                && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(header["Bearer ".Length..].Trim()), _token))
            {
                return null;
            }

            context.Response.Headers.WWWAuthenticate = "Bearer";
            return Reply.Problem(StatusCodes.Status401Unauthorized, "the request needs the service's bearer token");
        }

        // A page can point its own name at this machine, and then counts as the same origin. Its name shows in the Host header.
        if (IsLocalOnly && (!IsLoopback(request.Host.Host) || (context.Connection.LocalIpAddress is { } local && !IPAddress.IsLoopback(local))))
            return Reply.Problem(StatusCodes.Status403Forbidden, "without a token, the service answers only to localhost");

        bool isForeign = request.Headers.Origin is [{ } origin, ..]
            ? !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase)
            : request.Headers["Sec-Fetch-Site"] is [not ("same-origin" or "none"), ..];
        return isForeign ? Reply.Problem(StatusCodes.Status403Forbidden, "pages from another origin may not use the service") : null;
    }
}
