using System.Net;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Nats;

namespace ViRealtime.Hosting.Fleet;

/// <summary>Finds the URL at which the other nodes reach this one.</summary>
internal sealed class OwnAddress(IServiceProvider services)
{
    /// <exception cref="InputException">The host listens nowhere that they could reach.</exception>
    public async Task<string> FindAsync(Broker broker, CancellationToken cancellation)
    {
        using (var started = CancellationTokenSource.CreateLinkedTokenSource(services.GetRequiredService<IHostApplicationLifetime>().ApplicationStarted, cancellation))
            await Task.Delay(Timeout.Infinite, started.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
        if (broker.Settings.Advertise is { } given)
            return new Uri(given).GetLeftPart(UriPartial.Authority);

        IEnumerable<string> listening = services.GetService<IServer>()?.Features.Get<IServerAddressesFeature>()?.Addresses ?? [];
        return listening.Select(BindingAddress.Parse).Where(address => !address.IsUnixPipe)
            .Select(address => new UriBuilder(address.Scheme, address.Host is "0.0.0.0" or "[::]" ? Outward(broker) : address.Host, address.Port).Uri)
            .MinBy(url => url.IsLoopback)?.GetLeftPart(UriPartial.Authority)
            ?? throw new InputException("a node must listen on a TCP port, or be given --advertise (ViRealtime:Nats:Advertise)");
    }

    private static string Outward(Broker broker) => broker.OwnAddress is { } address && !IPAddress.IsLoopback(address) ? $"{address}" : Dns.GetHostName();
}
