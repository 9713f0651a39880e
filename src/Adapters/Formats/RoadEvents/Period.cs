namespace ViRealtime.Adapters.Formats.RoadEvents;

/// <summary>The time from one moment until, but not including, another. Either may be null, for no limit.</summary>
internal readonly record struct Period(DateTimeOffset? From, DateTimeOffset? Until)
{
    public static Period Always => default;

    public DateTimeOffset Start => From ?? DateTimeOffset.MinValue;

    public DateTimeOffset End => Until ?? DateTimeOffset.MaxValue;

    public bool IsEmpty => End <= Start;

    public bool Contains(DateTimeOffset time) => Start <= time && time < End;

    /// <summary>The time that it has in common with another period, which may be empty.</summary>
    public Period Within(Period other) => new(Start >= other.Start ? From : other.From, End <= other.End ? Until : other.Until);

    /// <summary>The same time as some periods, in order, with those that overlap or touch made into one.</summary>
    public static List<Period> Merge(IEnumerable<Period> periods)
    {
        var merged = new List<Period>();
        foreach (Period period in periods.Where(period => !period.IsEmpty).OrderBy(period => period.Start))
        {
            if (merged is [] || period.Start > merged[^1].End)
                merged.Add(period);
            else if (period.End > merged[^1].End)
                merged[^1] = merged[^1] with { Until = period.Until };
        }

        return merged;
    }

    /// <summary>What is left of it outside some gaps, which are as <see cref="Merge"/> gives them.</summary>
    public IEnumerable<Period> Without(List<Period> gaps)
    {
        Period rest = this;
        foreach (Period gap in gaps.Where(gap => !gap.Within(rest).IsEmpty))
        {
            if (gap.Start > rest.Start)
                yield return rest with { Until = gap.From };
            if (gap.End >= rest.End)
                yield break;
            rest = rest with { From = gap.Until };
        }

        yield return rest;
    }
}
