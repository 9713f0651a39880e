using ViRealtime.Adapters.Formats.RoadEvents;

namespace ViRealtime.Adapters.Feeds.RoadEvents;

/// <summary>What an event does to one link.</summary>
/// <param name="OpenShare">The share of its capacity that is left; 0 closes it.</param>
/// <param name="Delay">The minutes that a speed limit adds to its free-flow time.</param>
internal readonly record struct Restriction(double OpenShare, double Delay)
{
    public static Restriction None => new(1, 0);
}

/// <summary>An event, and the links that it lies on, whether it restricts them or not.</summary>
internal sealed record PlacedEvent(RoadEvent Event, (int Link, Restriction Restriction)[] Links)
{
    public bool Restricts => Array.Exists(Links, link => link.Restriction != Restriction.None);

    /// <summary>Why it has no links, as a clause.</summary>
    public string? WhyUnmatched { get; init; }

    /// <summary>Why it does nothing to a link that it lies on.</summary>
    public string WhyNoEffect => Event.Impact.SpeedLimit is null
        ? Event.Impact.WhyNone ?? "it states no restriction"
        : "its speed limit adds no time here";
}
