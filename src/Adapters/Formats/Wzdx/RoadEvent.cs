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
    string Id, RoadPlace Place, DateTimeOffset Start, DateTimeOffset End, double OpenShare, double? SpeedLimit)
{
    /// <summary>What was invented or passed over in reading it. That is worth a warning only if it lies on the network.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    public bool IsActive(DateTimeOffset now) => Start <= now && now < End;
}
