using ViRealtime.Adapters.Formats.Wzdx;

namespace ViRealtime.Adapters.Feeds.WorkZones;

/// <summary>What a work zone does to one link.</summary>
/// <param name="OpenShare">The share of its capacity that is left; 0 closes it.</param>
/// <param name="Delay">The minutes that a speed limit adds to its free-flow time.</param>
internal readonly record struct Restriction(double OpenShare, double Delay)
{
    public static Restriction None => new(1, 0);
}

/// <summary>An event, and the links that it restricts.</summary>
internal sealed record WorkZone(RoadEvent Event, (int Link, Restriction Restriction)[] Links);
