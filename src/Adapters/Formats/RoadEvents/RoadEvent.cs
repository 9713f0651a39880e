using ViRealtime.Adapters.Formats.Geography;

namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>Something that happens on a stretch of road for a time, from a feed of any format.</summary>
/// <param name="Id">Its id in the feed.</param>
/// <param name="Location">Where it is.</param>
/// <param name="Schedule">When it is in force.</param>
/// <param name="Impact">What it does to traffic.</param>
internal sealed record RoadEvent(string Id, Location Location, Schedule Schedule, Impact Impact)
{
    /// <summary>What was invented or passed over in reading it. That is worth a warning only if it lies on the network.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>Whether the feed itself says that it does not count, so that nothing about it is worth a warning.</summary>
    public bool IsWithdrawn { get; private init; }

    /// <summary>An event that is cancelled, suspended or the like. It is no fault if its place is unreadable.</summary>
    public static RoadEvent Withdrawn(string id, string reason, Func<Location> readLocation)
    {
        Location location;
        try
        {
            location = readLocation();
        }
        catch (InputException e)
        {
            location = Location.Unknown(e.Message);
        }

        return new RoadEvent(id, location, new Schedule(Period.Always), Impact.None(reason)) { IsWithdrawn = true };
    }
}
