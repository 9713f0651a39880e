using ViRealtime.Adapters.Formats.Geography;

namespace ViRealtime.Adapters.Formats.Wzdx;

/// <summary>Something that restricts a stretch of road for a time.</summary>
/// <param name="Id">Its id in the feed.</param>
/// <param name="Place">Where it is.</param>
/// <param name="Start">When it starts.</param>
/// <param name="End">When it ends.</param>
/// <param name="OpenShare">The share of the road's capacity that is left.</param>
/// <param name="SpeedLimit">Its speed limit in km/h, if it has one.</param>
internal sealed record RoadEvent(
    string Id, EventPlace Place, DateTimeOffset Start, DateTimeOffset End, double OpenShare, double? SpeedLimit)
{
    /// <summary>What was invented or passed over in reading it. That is worth a warning only if it lies on the network.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    public bool IsActive(DateTimeOffset now) => Start <= now && now < End;
}

/// <summary>Where an event is.</summary>
/// <param name="Points">Its points in degrees, in the direction of travel.</param>
/// <param name="IsPath">Whether the points trace the road. If not, they are only places on it, such as the two ends.</param>
/// <param name="Heading">The road's nominal direction, such as north for "northbound"; null if it has none.</param>
/// <param name="RoadNames">The names of the road.</param>
internal sealed record EventPlace(Position[] Points, bool IsPath, Offset? Heading, string[] RoadNames);
