namespace ViRealtime.Adapters.Mqtt;

/// <summary>How to reach a broker, which may speak MQTT 5 or 3.1.1.</summary>
public sealed class MqttSettings
{
    /// <summary><c>mqtt://HOST:PORT</c>, or <c>mqtts://</c> for TLS; null for no MQTT.</summary>
    public string? Url { get; set; }

    /// <summary>The user's name, unless the URL gives it.</summary>
    public string? Username { get; set; }

    /// <summary>The password, unless the URL gives it.</summary>
    public string? Password { get; set; }

    /// <summary>
    /// With a dash and a model's name, this names that model's session. By default it comes from the machine's name. If it
    /// changes, the session that the state last used is emptied and then ended.
    /// </summary>
    public string? ClientId { get; set; }

    /// <summary>How long a model may get no update before its feed counts as silent; by default any time.</summary>
    public double? MaxSilenceSeconds { get; set; }

    /// <summary>A PEM file of the authorities to trust, in place of the system's.</summary>
    public string? CaFile { get; set; }

    /// <summary>A PEM file with the client's certificate.</summary>
    public string? CertificateFile { get; set; }

    /// <summary>A PEM file with that certificate's key, unless it is in the same file.</summary>
    public string? KeyFile { get; set; }
}
