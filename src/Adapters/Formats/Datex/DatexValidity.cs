using ViRealtime.Adapters.Formats.RoadEvents;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Formats.Xml;

namespace ViRealtime.Adapters.Formats.Datex;

/// <summary>Reads when a situation record is valid: its overall period, and the valid and exception periods in that.</summary>
internal sealed class DatexValidity(LocalClock clock, List<string> doubts)
{
    private static readonly string[] Months =
        Names.Split("january, february, march, april, may, june, july, august, september, october, november, december");

    private static readonly string[] Ordinals = ["first", "second", "third", "fourth", "fifth", "sixth"];

    /// <param name="validity">The record's validity.</param>
    /// <param name="published">When the document was made, if it says.</param>
    /// <exception cref="InputException">It is wrong, or depends on a calendar that the feed does not give.</exception>
    public Schedule Read(Element validity, DateTimeOffset? published)
    {
        Element times = validity["validityTimeSpecification"] ?? new Element("");
        var bounds = new Period(clock.Read(times["overallStartTime"]), clock.Read(times["overallEndTime"]));
        TimeRule[] rules = [.. times.All("validPeriod").SelectMany(ReadPeriod)];
        TimeRule[] exceptions = [.. times.All("exceptionPeriod").SelectMany(ReadPeriod)];

        // The status "active" overrides the times, but publishers also give it to works that are months ahead.
        string? status = validity.TextOf("validityStatus");
        if (status is "active" && bounds.From > published)
            doubts.Add("it is marked as active before its start, and is applied only from its start");
        if (status is "planned" && bounds.From <= published)
            doubts.Add("it is still marked as planned after its start, and is applied all the same");
        if (status is not (null or "active" or "planned" or "definedByValidityTimeSpec"))
            doubts.Add($"the validity status {InputException.Quote(status)} is not known, so its times decide");

        bool overruns = validity.IsTrue("overrunning") || status is "active";
        if (!overruns)
            return new Schedule(bounds, rules, exceptions);

        // An end that had passed when the publisher still called it current is no end. One that lay ahead is the new estimate.
        DateTimeOffset lastEnd = rules is [] ? bounds.End : rules.Max(rule => rule.Span.End);
        Period Extend(Period period) => period.Until <= published ? period with { Until = null } : period;
        return new Schedule(
            Extend(bounds),
            Array.ConvertAll(rules, rule => rule.Span.End == lastEnd ? rule with { Span = Extend(rule.Span) } : rule),
            exceptions);
    }

    private static Func<DateOnly, bool> ReadDays(Element days)
    {
        DayOfWeek[] weekdays = [.. days.All("applicableDay").Select(day => Weekdays.Read(day.Text, day))];
        int[] months = [.. days.All("applicableMonth").Select(ReadMonth)];
        Func<DateOnly, bool>[] weeks =
        [
            .. days.All("applicableWeek").Concat(days.All("applicableInstanceOfDayWithinMonth"))
                .Select(week => ReadWeek(week, startsOnMonday: false)),
            .. days.All("applicableCalenderWeekWithinMonth").Select(week => ReadWeek(week, startsOnMonday: true)),
        ];
        return date => (weekdays is [] || weekdays.Contains(date.DayOfWeek))
            && (months is [] || months.Contains(date.Month))
            && (weeks is [] || weeks.Any(holds => holds(date)));
    }

    private static int ReadMonth(Element month)
    {
        int index = Months.IndexOf(month.Text);
        if (index < 0)
            throw month.Fault($"{InputException.Quote(month.Text)} is not a month");
        return index + 1;
    }

    // A month's weeks are either its days 1 to 7, 8 to 14 and so on, or the rows of a calendar, which start on Mondays.
    private static Func<DateOnly, bool> ReadWeek(Element week, bool startsOnMonday)
    {
        int WeekOf(DateOnly date, int day)
        {
            int daysSinceMonday = ((int)new DateOnly(date.Year, date.Month, 1).DayOfWeek + Weekdays.Count - 1) % Weekdays.Count;
            return (day - 1 + (startsOnMonday ? daysSinceMonday : 0)) / Weekdays.Count;
        }

        static int DaysIn(DateOnly date) => DateTime.DaysInMonth(date.Year, date.Month);

        string ordinal = Names.Words(week.Text).FirstOrDefault("");
        if (ordinal is "last" && startsOnMonday)
            return date => WeekOf(date, date.Day) == WeekOf(date, DaysIn(date));
        if (ordinal is "last")
            return date => date.Day + Weekdays.Count > DaysIn(date);
        int index = Ordinals.IndexOf(ordinal);
        if (index < 0)
            throw week.Fault($"{InputException.Quote(week.Text)} is not a week of a month");
        return date => WeekOf(date, date.Day) == index;
    }

    /// <summary>A time of day, with its offset from UTC if it has one, as in "22:00:00+01:00".</summary>
    private static (TimeSpan Time, TimeSpan? Offset) ReadTimeOfDay(Element time)
    {
        int end = time.Text.AsSpan().IndexOfAny("Z+-");
        if (end < 0)
            return (DailyHours.ReadTime(time.Text, time), null);
        if (!Times.TryReadWithOffset($"2000-01-01T00:00:00{time.Text[end..]}", out DateTimeOffset midnight))
            throw time.Fault($"{InputException.Quote(time.Text)} is not a time of day, such as 22:00:00+01:00");
        return (DailyHours.ReadTime(time.Text[..end], time), midnight.Offset);
    }

    private IEnumerable<TimeRule> ReadPeriod(Element period)
    {
        if (period.Find("recurringSpecialDay") is { } special)
            throw special.Fault("it depends on holidays or other special days, whose dates are not known");
        var span = new Period(clock.Read(period["startOfPeriod"]), clock.Read(period["endOfPeriod"]));
        Func<DateOnly, bool>[] days = [.. period.All("recurringDayWeekMonthPeriod").Select(ReadDays)];
        Element[] hours = [.. period.All("recurringTimePeriodOfDay")];
        if (days is [] && hours is [])
            return [new TimeRule(span)];

        TimeRule Recurring(DailyHours daily, TimeZoneInfo zone) =>
            new(span, date => days is [] || days.Any(holds => holds(date)) ? [daily] : [], zone);
        if (hours is [])
            return [Recurring(DailyHours.AllDay, clock.Zone)];
        return hours.Select(each =>
        {
            (TimeSpan start, TimeSpan? offset) = ReadTimeOfDay(each.Required("startTimeOfPeriod"));
            (TimeSpan end, TimeSpan? endOffset) = ReadTimeOfDay(each.Required("endTimeOfPeriod"));
            var daily = new DailyHours(start, end + (offset - endOffset ?? TimeSpan.Zero));
            return Recurring(daily, offset is { } stated ? LocalClock.FixedZone(stated) : clock.Zone);
        });
    }
}
