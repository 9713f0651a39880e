using ViRealtime.Adapters.Formats.Dialects;
using ViRealtime.Adapters.Formats.Measurements;
using ViRealtime.Adapters.Models.Traffic;
using ViRealtime.Adapters.Models.Traffic.Matching;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Feeds.Measurements;

/// <summary>Turns a measurement into changes, in the model's period and units.</summary>
internal static class Observations
{
    /// <summary>A speed for each of a site's links, and a count for only the first, since traffic joins and leaves.</summary>
    public static List<TrafficChange> Of(SiteReading measurement, int[] links, TrafficModel model, List<string> doubts)
    {
        var changes = new List<TrafficChange>();
        double hours = measurement.IsHourly ? model.Network.PeriodHours ?? 1 : 1;
        if (measurement.Vehicles is { } vehicles)
            changes.Add(TrafficChange.Count(links[0], vehicles * hours));
        foreach (int link in links)
        {
            if (measurement.Speed is { } speed && OfSpeed(link, speed, measurement.SpeedUnit, model, doubts) is { } change)
                changes.Add(change);
        }

        // The overlay would be refused whole for one value that does not fit.
        doubts.AddRange(changes.Select(change => change.FaultIn(model.Network.Problem)).OfType<string>());
        return changes.FindAll(change => change.FaultIn(model.Network.Problem) is null);
    }

    private static TrafficChange? OfSpeed(int link, double speed, Unit? unit, TrafficModel model, List<string> doubts)
    {
        Unit? own = model.Network.SpeedUnit;
        if (unit is null || unit == own)
            return new TrafficChange(TrafficField.ObservedSpeed, link, speed);
        if (own is not null)
            return new TrafficChange(TrafficField.ObservedSpeed, link, speed * unit.Size / own.Size);

        if (!model.Network.IsInDegrees || model.Finder.Map.Metres(link) is not (> 0 and var metres))
        {
            doubts.Add("the network states no unit of speed, and the link has no length on the ground, so its speed is not used");
            return null;
        }

        doubts.Add("the network states no unit of speed, so its speed becomes minutes over the link's length on the ground");
        double minutes = new LinkMatch(link, metres, Share: 1).MinutesAt(speed * unit.Size / Unit.KilometresAnHour.Size);
        return TrafficChange.ObservedTime(link, minutes);
    }
}
