using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Geography;

namespace ViRealtime.Adapters.Formats.Measurements;

/// <summary>What the detectors of one site saw at one time, over all the lanes of one direction.</summary>
/// <param name="Site">The site's id in the feed.</param>
internal sealed record SiteReading(string Site)
{
    /// <summary>Its link, if the feed names one.</summary>
    public int? Link { get; init; }

    /// <summary>Where it is, if the feed names no link.</summary>
    public Location Location { get; init; } = new();

    public DateTimeOffset? Time { get; init; }

    /// <summary>The vehicles that passed: in an hour if <see cref="IsHourly"/>, and otherwise in the model's period.</summary>
    public double? Vehicles { get; init; }

    public bool IsHourly { get; init; }

    /// <summary>Their mean speed, which is above 0.</summary>
    public double? Speed { get; init; }

    /// <summary>The unit of the speed; null for the network's own.</summary>
    public Unit? SpeedUnit { get; init; }

    /// <summary>Why values that it has are not used.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>Why it could not be read, if it could not.</summary>
    public string? Fault { get; init; }

    /// <summary>This and a later record of the same site and time. Some feeds keep flows and speeds apart.</summary>
    public SiteReading JoinedWith(SiteReading later)
    {
        bool disagree = Vehicles - later.Vehicles is not (null or 0) || Speed - later.Speed is not (null or 0);
        string[] doubts = disagree ? ["it is given twice for one time, and the later values count"] : [];
        return later with
        {
            Vehicles = later.Vehicles ?? Vehicles,
            Speed = later.Speed ?? Speed,
            Doubts = [.. Doubts, .. later.Doubts, .. doubts],
        };
    }
}
