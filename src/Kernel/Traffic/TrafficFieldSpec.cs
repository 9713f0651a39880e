namespace ViRealtime.Traffic;

/// <summary>What a field belongs to, and so what a change must name.</summary>
internal enum TrafficScope
{
    Link,
    Pair,
    Origin,
    Network,
}

/// <summary>The values that a field takes. No finite one is beyond <see cref="TrafficLimits.Largest"/>.</summary>
internal enum TrafficRange
{
    FromZero,
    FromZeroOrInfinite,
    FromZeroOrNone,
    Signed,
}

/// <summary>Which way a link's value restricts the link. The number is the sign of a change that restricts it more.</summary>
internal enum Restricts
{
    WhenLower = -1,
    Neither = 0,
    WhenHigher = 1,
}

/// <summary>Describes a value of a road network.</summary>
/// <param name="name">Its name in JSON and CSV.</param>
/// <param name="noun">What messages call it.</param>
/// <param name="scope">What it belongs to.</param>
/// <param name="range">The values that it takes.</param>
internal class TrafficFieldSpec(string name, string noun, TrafficScope scope, TrafficRange range = TrafficRange.FromZero)
    : FieldSpec(name)
{
    private readonly string _outOfRange = noun + (range == TrafficRange.Signed ? TrafficLimits.SignedRange : TrafficLimits.Range);

    public TrafficScope Scope => scope;

    public sealed override string? FaultOf(double value)
    {
        bool isAllowed = range switch
        {
            TrafficRange.FromZero => TrafficLimits.Allows(value),
            TrafficRange.FromZeroOrInfinite => TrafficLimits.AllowsTime(value),
            TrafficRange.FromZeroOrNone => TrafficLimits.Allows(value) || ObservationSpec.IsNone(value),
            TrafficRange.Signed => TrafficLimits.Allows(Math.Abs(value)),
        };
        return isAllowed ? null : _outOfRange;
    }
}

/// <summary>Describes what a detector reports of a link: no value of the link, but one that the model is fitted to.</summary>
internal sealed class ObservationSpec(string name, string noun)
    : TrafficFieldSpec(name, noun, TrafficScope.Link, TrafficRange.FromZeroOrNone)
{
    /// <summary>The value of a change that withdraws an observation. No user's number is this, not even a NaN.</summary>
    public const double None = double.NegativeInfinity;

    public static bool IsNone(double value) => double.IsNegativeInfinity(value);
}

/// <summary>Describes a value of a <see cref="Link"/>.</summary>
internal sealed class LinkFieldSpec(string name, string noun, TrafficRange range = TrafficRange.FromZero)
    : TrafficFieldSpec(name, noun, TrafficScope.Link, range)
{
    public required Func<Link, double> Get { get; init; }

    public required Func<Link, double, Link> Set { get; init; }

    /// <summary>Where overlays set this value, the most restrictive is in force. If neither way is, the newest is.</summary>
    public Restricts Restricts { get; init; }

    /// <summary>Whether a change gives a multiple of the capacity that the link was created with.</summary>
    public bool IsCapacityFactor { get; init; }

    /// <summary>
    /// Given the problem, the link as it was created and a value in range: why a change may not set that, or null.
    /// </summary>
    public Func<TrafficProblem, Link, double, string?>? ConflictOf { get; init; }
}
