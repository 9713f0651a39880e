using System.Globalization;
using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Open511;

/// <summary>
/// Reads when an Open511 event is in force: its intervals, or its recurring schedules with their exceptions. The draft before
/// version 1.0 has the same under other names, in <c>schedules</c>.
/// </summary>
internal static class Open511Schedule
{
    /// <summary>This jurisdiction writes its intervals in UTC, where the standard has local time.</summary>
    private const string WithIntervalsInUtc = "drivebc.ca/";

    /// <param name="record">The event.</param>
    /// <param name="usersZone">The time zone of an event that names none, if the user has said.</param>
    /// <param name="doubts">Receives what had to be guessed.</param>
    /// <exception cref="InputException">The schedule is wrong.</exception>
    public static Schedule Read(Element record, TimeZoneInfo? usersZone, List<string> doubts)
    {
        TimeZoneInfo? ownZone = record.TextOf("timezone") is { } name ? LocalClock.FindZone(name) : null;
        var clock = new LocalClock(ownZone ?? usersZone, record.TextOf("updated") ?? record.TextOf("created"), doubts);
        bool isInUtc = ownZone is null && record.TextOf("id")?.StartsWith(WithIntervalsInUtc, StringComparison.Ordinal) == true;
        LocalClock ofIntervals = isInUtc ? new LocalClock(TimeZoneInfo.Utc, witness: null, doubts) : clock;

        Element schedule = record["schedules"] ?? record.Required("schedule");
        IEnumerable<Element> Listed(string list) => schedule.FindAll(list).SelectMany(found => found.Items);
        var overrides = new Dictionary<DateOnly, DailyHours[]>();
        foreach (Element exception in Listed("exceptions").Concat(Listed("specific_dates")))
        {
            string[] parts = exception.Text.Split(' ', 2);
            overrides[ReadDate(parts[0], exception)] = DailyHours.ReadAll(parts.ElementAtOrDefault(1) ?? "", exception);
        }

        IEnumerable<Element> recurring =
            Listed("recurring_schedules").Concat(schedule.Items.Where(item => item["start_date"] is not null));
        TimeRule[] rules =
        [
            .. Listed("intervals").Select(interval => new TimeRule(ReadInterval(interval, ofIntervals))),
            .. recurring.Select(each => ReadRecurring(each, overrides, clock.Zone)),
            .. overrides.SelectMany(day => day.Value.Select(hours => new TimeRule(hours.On(day.Key, clock.Zone)))),
        ];
        if (rules is [])
            throw schedule.Fault("'intervals' or 'recurring_schedules' are needed");
        return new Schedule(Period.Always, rules);
    }

    private static Period ReadInterval(Element interval, LocalClock clock)
    {
        if (interval.Text.Split('/', StringSplitOptions.TrimEntries) is not [not "" and var from, var until])
            throw interval.Fault($"{InputException.Quote(interval.Text)} is not a start, a slash and perhaps an end");
        return new Period(clock.Read(from, interval.Fault), clock.Read(until, interval.Fault));
    }

    private static TimeRule ReadRecurring(Element recurring, Dictionary<DateOnly, DailyHours[]> overrides, TimeZoneInfo zone)
    {
        Element? start = recurring["daily_start_time"] ?? recurring["start_time"];
        Element? end = recurring["daily_end_time"] ?? recurring["end_time"];
        if ((start is null) != (end is null))
            throw recurring.Fault("a daily start time and a daily end time go together");
        DailyHours hours = start is null
            ? DailyHours.AllDay
            : new DailyHours(DailyHours.ReadTime(start.Text, start), DailyHours.ReadTime(end!.Text, end));

        // The last day's hours may run on into the next day.
        Element first = recurring.Required("start_date");
        DateTimeOffset? from = hours.On(ReadDate(first.Text, first), zone).From;
        DateTimeOffset? until =
            recurring["end_date"] is { Text: not "" } last ? hours.On(ReadDate(last.Text, last), zone).Until : null;
        var span = new Period(from, until);
        DayOfWeek[] days = [.. (recurring["days"]?.Items ?? []).Select(Weekdays.ReadNumber)];
        if (start is null && days is [] && overrides.Count == 0)
            return new TimeRule(span);
        bool IsOn(DateOnly date) => (days is [] || days.Contains(date.DayOfWeek)) && !overrides.ContainsKey(date);
        return new TimeRule(span, date => IsOn(date) ? [hours] : [], zone);
    }

    // The calendar's last day stands for "no end", and has no day after it for hours to end on.
    private static DateOnly ReadDate(string text, Element owner)
    {
        if (!DateOnly.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly date))
            throw owner.Fault($"{InputException.Quote(text)} is not a date, such as 2026-05-10");
        return DateOnly.FromDayNumber(Math.Min(date.DayNumber, DateOnly.MaxValue.DayNumber - TimeRule.DaysOfMargin));
    }
}
