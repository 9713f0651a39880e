using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Configuration.Json;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Cli.Output;
using ViRealtime.Hosting;

namespace ViRealtime.Cli.Commands;

/// <summary>The file of <c>--config</c>, in any encoding. A reload reads it again, and a bad one changes nothing.</summary>
internal sealed class ConfigurationFile(string path) : JsonStreamConfigurationProvider(new()), IConfigurationSource
{
    private const string OwnSection = "ViRealtime";

    private static readonly string[] Sections = [OwnSection, "Urls", "Kestrel", "Logging", "$schema"];

    private static readonly string[] OwnSettings =
    [
        nameof(ViRealtimeOptions.Models), nameof(ViRealtimeOptions.State), nameof(ViRealtimeOptions.Token),
        nameof(ViRealtimeOptions.Open), nameof(ViRealtimeOptions.Mqtt), nameof(ViRealtimeOptions.Nats),
    ];

    public IConfigurationProvider Build(IConfigurationBuilder builder) => this;

    /// <exception cref="InputException">The file is missing or wrong.</exception>
    public override void Load()
    {
        IDictionary<string, string?> before = Data;
        try
        {
            Load(new MemoryStream(Encoding.UTF8.GetBytes(TextFile.Read(path).Text)));
            CheckSections();
        }
        catch (Exception e) when (e is FormatException or JsonException)
        {
            Data = before;
            throw new InputException($"{path}: {e.Message}", e);
        }
    }

    // Another section may be there for another program, so it gets only a warning.
    private void CheckSections()
    {
        IEnumerable<string> sections = Data.Keys.Select(key => key.Split(ConfigurationPath.KeyDelimiter)[0]);
        foreach (string section in sections.Except(Sections, StringComparer.OrdinalIgnoreCase))
        {
            if (OwnSettings.Contains(section, StringComparer.OrdinalIgnoreCase))
                throw new FormatException($"the setting {section} belongs under {OwnSection}");
            Terminal.Warn($"{path}: the section {InputException.Quote(section)} is unknown, and is not used");
        }
    }
}
