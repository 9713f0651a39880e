namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>When an event is in force: within its bounds, while any of its rules holds, and none of its exceptions.</summary>
/// <param name="bounds">The bounds.</param>
/// <param name="rules">The rules; none for all the time within the bounds.</param>
/// <param name="exceptions">The exceptions.</param>
internal sealed class Schedule(Period bounds, TimeRule[]? rules = null, TimeRule[]? exceptions = null)
{
    /// <summary>How far ahead the periods of a recurring event are listed.</summary>
    private static readonly TimeSpan Horizon = TimeSpan.FromDays(7);

    /// <summary>How far ahead an event's next period is looked for. Every rule repeats within a year.</summary>
    private static readonly TimeSpan Year = TimeSpan.FromDays(367);

    // Recurring periods are worked out between these, which leave room for arithmetic.
    private static readonly DateTimeOffset Earliest = DateTimeOffset.MinValue + (2 * Year);
    private static readonly DateTimeOffset Latest = DateTimeOffset.MaxValue - (2 * Year);

    private readonly TimeRule[] _rules = rules is null or [] ? [new TimeRule(Period.Always)] : rules;
    private readonly TimeRule[] _exceptions = exceptions ?? [];

    public bool Recurs => _rules.Concat(_exceptions).Any(rule => rule.Recurs);

    /// <summary>Whether it is no more than a start and an end.</summary>
    public bool IsOnePeriod => _rules is [{ Recurs: false }] && _exceptions is [];

    public bool IsActive(DateTimeOffset time) => PeriodsFrom(time).Exists(period => period.Contains(time));

    /// <summary>
    /// All its periods, in order. If it recurs, they are those of a week: the one from a time's day, or else the nearest that the
    /// event has.
    /// </summary>
    public List<Period> PeriodsFrom(DateTimeOffset time)
    {
        if (!Recurs)
            return Within(Period.Always);

        var span = new Period(_rules.Min(rule => rule.Span.Start), _rules.Max(rule => rule.Span.End)).Within(bounds);
        DateTimeOffset start = Clamp(new DateTimeOffset(time.UtcDateTime.Date, TimeSpan.Zero));
        if (span.End <= start)
            start = Clamp(span.End) - Horizon;
        if (span.Start > start)
            start = Clamp(span.Start);

        List<Period> week = WeekFrom(start);
        return week is [] && Within(new Period(start, start + Year)) is [var next, ..] ? WeekFrom(next.Start) : week;
    }

    private static DateTimeOffset Clamp(DateTimeOffset time) =>
        new(Math.Clamp(time.UtcTicks, Earliest.UtcTicks, Latest.UtcTicks), TimeSpan.Zero);

    // The window is wider than the week, so that it does not cut the periods that reach into the week or out of it.
    private List<Period> WeekFrom(DateTimeOffset start) => Within(new Period(start - Horizon, start + (2 * Horizon)))
        .FindAll(period => period.End > start && period.Start < start + Horizon);

    private List<Period> Within(Period window)
    {
        Period bounded = bounds.Within(window);
        List<Period> gaps = Period.Merge(_exceptions.SelectMany(rule => rule.Within(bounded)));
        return [.. Period.Merge(_rules.SelectMany(rule => rule.Within(bounded))).SelectMany(period => period.Without(gaps))];
    }
}
