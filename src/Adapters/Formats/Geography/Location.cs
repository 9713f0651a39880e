namespace ViRealtime.Adapters.Formats.Geography;

/// <summary>The places that a feed gives for an event or a detector, in degrees; or why it gives none that can be used.</summary>
internal sealed record Location(params RoadPlace[] Places)
{
    public string? WhyUnknown { get; private init; }

    public static Location Unknown(string reason) => new() { WhyUnknown = reason };
}
