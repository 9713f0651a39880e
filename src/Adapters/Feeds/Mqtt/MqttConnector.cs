using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using ViRealtime.Adapters.Mqtt;

namespace ViRealtime.Adapters.Feeds.Mqtt;

/// <summary>Checks the settings, and turns them into a client's options: the broker's address, the credentials and TLS.</summary>
internal static class MqttConnector
{
    // The ports that are registered for MQTT.
    private const int PlainPort = 1883;
    private const int TlsPort = 8883;

    /// <summary>How long the broker may take to answer.</summary>
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(15);

    /// <exception cref="InputException">It is not a broker's URL.</exception>
    public static Uri ParseUrl(MqttSettings settings)
    {
        if (Uri.TryCreate(settings.Url, UriKind.Absolute, out Uri? url) && url.Scheme is "mqtt" or "mqtts" && url.Host.Length > 0)
            return url;
        throw new InputException("the MQTT broker's URL must be mqtt://HOST:PORT or mqtts://HOST:PORT");
    }

    /// <param name="url">What <see cref="ParseUrl"/> gave.</param>
    /// <param name="settings">The settings.</param>
    /// <param name="folder">Where relative paths in them start.</param>
    /// <exception cref="InputException">A certificate cannot be read, or would not be used.</exception>
    public static MqttClientOptionsBuilder Configure(Uri url, MqttSettings settings, string folder)
    {
        bool usesTls = url.Scheme == "mqtts";
        if (!usesTls && (settings.CaFile ?? settings.CertificateFile) is not null)
            throw new InputException("certificates for MQTT need a URL that starts with mqtts://");

        int defaultPort = usesTls ? TlsPort : PlainPort;
        MqttClientOptionsBuilder builder = new MqttClientOptionsBuilder()
            .WithTcpServer(url.IdnHost, url.Port > 0 ? url.Port : defaultPort)
            .WithTimeout(Timeout);

        string[] fromUrl = [.. url.UserInfo.Split(':', 2, StringSplitOptions.RemoveEmptyEntries).Select(Uri.UnescapeDataString)];
        string? username = fromUrl.ElementAtOrDefault(0) ?? settings.Username;
        string? password = fromUrl.ElementAtOrDefault(1) ?? settings.Password;
        if (username is not null)
            builder.WithCredentials(username, password);
        if (usesTls)
            builder.WithTlsOptions(tls => ConfigureTls(tls, url.IdnHost, settings, folder));
        return builder;
    }

    private static void ConfigureTls(MqttClientTlsOptionsBuilder tls, string host, MqttSettings settings, string folder)
    {
        tls.UseTls().WithTargetHost(host);
        try
        {
            if (settings.CaFile is { } authorities)
            {
                // A private authority seldom publishes a revocation list.
                var trusted = new X509Certificate2Collection();
                trusted.ImportFromPemFile(Path.Combine(folder, authorities));
                tls.WithTrustChain(trusted).WithRevocationMode(X509RevocationMode.NoCheck);
            }

            if (settings.CertificateFile is { } certificate)
            {
                string certificatePath = Path.Combine(folder, certificate);
                string keyPath = Path.Combine(folder, settings.KeyFile ?? certificate);
                tls.WithClientCertificates([X509Certificate2.CreateFromPemFile(certificatePath, keyPath)]);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new InputException($"a certificate for MQTT cannot be read: {e.Message}", e);
        }
    }
}
