using ViRealtime.Adapters.Nats;

namespace ViRealtime.Hosting;

/// <summary>All the models and their feeds, from code and from configuration, loaded and checked against each other.</summary>
/// <param name="Options">The settings that it was loaded by.</param>
/// <param name="Root">The folder that paths in them are relative to.</param>
/// <param name="Models">The models.</param>
/// <param name="Faults">Why each of the configuration's other models could not be loaded.</param>
internal sealed record Roster(
    ViRealtimeOptions Options, string Root, IReadOnlyList<ModelEntry> Models, IReadOnlyList<string> Faults)
{
    public string? StateFolder => Options.State is { Length: > 0 } state ? Path.Combine(Root, state) : null;

    /// <summary>Null unless this is a node of a fleet.</summary>
    public NatsSettings? Nats => Options.Nats.Url is null ? null : Options.Nats;
}
