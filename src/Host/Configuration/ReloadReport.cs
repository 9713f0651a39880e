using System.Text.Json;
using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting;

/// <summary>What a reload has done to each model, by name, and what it could not do.</summary>
internal sealed class ReloadReport
{
    public List<string> Added { get; } = [];

    public List<string> Replaced { get; } = [];

    public List<string> Removed { get; } = [];

    public List<string> Unchanged { get; } = [];

    /// <summary>The settings that have changed, and take effect only at the next start.</summary>
    public List<string> NeedsRestart { get; } = [];

    public List<string> Errors { get; } = [];

    public void WriteTo(Utf8JsonWriter json)
    {
        (string Name, List<string> Items)[] lists =
        [
            ("added", Added), ("replaced", Replaced), ("removed", Removed), ("unchanged", Unchanged),
            ("needsRestart", NeedsRestart), ("errors", Errors),
        ];
        foreach ((string name, List<string> items) in lists)
            json.WriteList(name, items.Select(item => (Cell)item));
    }
}
