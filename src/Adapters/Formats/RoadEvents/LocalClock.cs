using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>Reads the times of one record of a feed, some of which may not say their offset from UTC.</summary>
/// <param name="known">The time zone that the record or the user has named, if either has.</param>
/// <param name="witness">Another time of the record, whose offset is the best guess at a zone that is not known.</param>
/// <param name="doubts">Is told if a zone has to be guessed.</param>
internal sealed class LocalClock(TimeZoneInfo? known, string? witness, List<string> doubts)
{
    private static readonly TimeSpan LargestOffset = TimeSpan.FromHours(14);

    /// <summary>The zone of its local times.</summary>
    public TimeZoneInfo Zone => field ??= known ?? GuessZone();

    /// <summary>The time zone with a name such as Europe/Amsterdam.</summary>
    /// <exception cref="InputException">This machine knows no such zone.</exception>
    public static TimeZoneInfo FindZone(string name)
    {
        if (!TimeZoneInfo.TryFindSystemTimeZoneById(name, out TimeZoneInfo? zone))
        {
            throw new InputException(
                $"{InputException.Quote(name)} is not a time zone, such as Europe/Amsterdam, in this machine's tz database");
        }

        return zone;
    }

    public static TimeZoneInfo FixedZone(TimeSpan offset) => TimeZoneInfo.CreateCustomTimeZone($"{offset}", offset, null, null);

    /// <summary>The moment of a local time. One that a change of the clocks skips or repeats is in standard time.</summary>
    public static DateTimeOffset InZone(DateTime local, TimeZoneInfo zone)
    {
        // Feeds write the first and the last day of the calendar for "no limit", and no offset fits beyond those.
        bool isAtEdge = local < DateTime.MinValue + LargestOffset || local > DateTime.MaxValue - LargestOffset;
        return new DateTimeOffset(local, isAtEdge ? TimeSpan.Zero : zone.GetUtcOffset(local));
    }

    /// <summary>The time in an element; null if there is no element, or it is blank.</summary>
    public DateTimeOffset? Read(Element? element) => element is null ? null : Read(element.Text, element.Fault);

    /// <exception cref="InputException">The text is neither blank nor a time.</exception>
    public DateTimeOffset? Read(string text, Func<string, InputException> fault)
    {
        if (text is "")
            return null;
        if (Times.TryReadWithOffset(text, out DateTimeOffset time))
            return time;
        if (!Times.TryRead(text, out time))
            throw fault($"{InputException.Quote(text)} is not a time, such as {Times.Example}");
        return InZone(time.DateTime, Zone);
    }

    private TimeZoneInfo GuessZone()
    {
        TimeSpan offset = Times.TryReadWithOffset(witness ?? "", out DateTimeOffset time) ? time.Offset : TimeSpan.Zero;
        doubts.Add($"it has local times and no time zone, so they are taken to be at UTC{(offset < TimeSpan.Zero ? '-' : '+')}"
            + $"{offset:hh\\:mm} all year; name the zone with --time-zone");
        return FixedZone(offset);
    }
}
