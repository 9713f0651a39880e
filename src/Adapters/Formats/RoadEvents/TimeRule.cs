using System.Globalization;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>A part of a day, by the clock. If it does not end after it starts, it ends on the next day.</summary>
internal readonly record struct DailyHours(TimeSpan Start, TimeSpan End)
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    public static DailyHours AllDay => default;

    /// <summary>Reads ranges such as "09:00-11:00", which are parted by commas or spaces.</summary>
    /// <exception cref="InputException">One is wrong.</exception>
    public static DailyHours[] ReadAll(string text, Element owner)
    {
        string[] ranges = text.Replace(" - ", "-", StringComparison.Ordinal)
            .Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(ranges, range => range.Split('-') is [var start, var end]
            ? new DailyHours(ReadTime(start, owner), ReadTime(end, owner))
            : throw owner.Fault($"{InputException.Quote(range)} is not a range of hours, such as 09:00-17:00"));
    }

    /// <exception cref="InputException">It is no time of day.</exception>
    public static TimeSpan ReadTime(string text, Element owner)
    {
        if (text is "24:00" or "24:00:00")
            return Day;
        if (!TimeOnly.TryParse(text, CultureInfo.InvariantCulture, out TimeOnly time))
            throw owner.Fault($"{InputException.Quote(text)} is not a time of day, such as 17:30");
        return time.ToTimeSpan();
    }

    public Period On(DateOnly date, TimeZoneInfo zone)
    {
        var midnight = date.ToDateTime(TimeOnly.MinValue);
        TimeSpan end = End > Start ? End : End + Day;
        return new Period(LocalClock.InZone(midnight + Start, zone), LocalClock.InZone(midnight + end, zone));
    }
}

/// <summary>One part of a <see cref="Schedule"/>: all of a span of time, or hours that recur within it.</summary>
/// <param name="Span">The span.</param>
/// <param name="HoursOn">The hours that start on a date; null for all of the span.</param>
/// <param name="Zone">The time zone of those dates and hours.</param>
internal sealed record TimeRule(Period Span, Func<DateOnly, IEnumerable<DailyHours>>? HoursOn = null, TimeZoneInfo? Zone = null)
{
    // Hours may start on the day before and run overnight, and a local date may be a day off the one in UTC.
    public const int DaysOfMargin = 2;

    public bool Recurs => HoursOn is not null;

    /// <summary>Its periods within a window, which must have both ends if it recurs.</summary>
    public IEnumerable<Period> Within(Period window)
    {
        Period span = Span.Within(window);
        if (HoursOn is null || span.IsEmpty)
            return [span];

        int first = DateOnly.FromDateTime(span.Start.UtcDateTime).DayNumber - DaysOfMargin;
        int last = DateOnly.FromDateTime(span.End.UtcDateTime).DayNumber + DaysOfMargin;
        return Enumerable.Range(first, last - first + 1)
            .Select(DateOnly.FromDayNumber)
            .SelectMany(date => HoursOn(date).Select(hours => hours.On(date, Zone!).Within(span)));
    }
}
