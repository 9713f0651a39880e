using ViRealtime.Traffic.Network;

namespace ViRealtime.Traffic;

/// <summary>The value that a <see cref="TrafficChange"/> sets. The numbers mean nothing, and are never stored.</summary>
internal enum TrafficField
{
    Capacity = 1,
    CapacityFactor,
    FreeFlowTime,
    Toll,
    Preload,
    Closed,
    Count,
    ObservedTime,
    ObservedSpeed,
    Trips,
    OriginFactor,
    DemandFactor,
}

/// <summary>Every value of a road network that can change. To add one, give it a member above and an arm below.</summary>
internal static class TrafficFields
{
    public static readonly FieldTable<TrafficField, TrafficFieldSpec> Table = new(Describe);

    /// <summary>The fields that are a link's own numbers, and not another way to set one.</summary>
    public static readonly LinkFieldSpec[] OfLink =
        [.. Table.All.Select(entry => entry.Spec).OfType<LinkFieldSpec>().Where(spec => !spec.IsCapacityFactor)];

    private static TrafficFieldSpec Describe(TrafficField field) => field switch
    {
        TrafficField.Capacity => new LinkFieldSpec("capacity", "the capacity")
        {
            Get = link => link.Capacity,
            Set = (link, value) => link with { Capacity = value },
            Restricts = Restricts.WhenLower,
        },
        TrafficField.CapacityFactor => new LinkFieldSpec("capacityFactor", "the capacity factor")
        {
            Get = link => link.Capacity,
            Set = (link, value) => link with { Capacity = value },
            Restricts = Restricts.WhenLower,
            IsCapacityFactor = true,
        },
        TrafficField.FreeFlowTime => new LinkFieldSpec("freeFlowTime", "the free-flow time", TrafficRange.FromZeroOrInfinite)
        {
            Get = link => link.FreeFlowTime,
            Set = (link, value) => link with { FreeFlowTime = value },
            Restricts = Restricts.WhenHigher,
            ConflictOf = Rebates.ConflictOfTime,
        },
        TrafficField.Toll => new LinkFieldSpec("toll", "the toll", TrafficRange.Signed)
        {
            Get = link => link.Toll,
            Set = (link, value) => link with { Toll = value },
            ConflictOf = Rebates.ConflictOfToll,
        },
        TrafficField.Preload => new LinkFieldSpec("preload", "the preload")
        {
            Get = link => link.Preload,
            Set = (link, value) => link with { Preload = value },
        },
        TrafficField.Closed => new LinkFieldSpec("closed", "the closure")
        {
            Get = link => link.Closed ? 1 : 0,
            Set = (link, value) => link with { Closed = value != 0 },
            Restricts = Restricts.WhenHigher,
            IsTruth = true,
        },
        TrafficField.Count => new ObservationSpec("count", "the count"),
        TrafficField.ObservedTime => new ObservationSpec("observedTime", "the observed time"),
        TrafficField.ObservedSpeed => new ObservationSpec("observedSpeed", "the observed speed"),
        TrafficField.Trips => new TrafficFieldSpec("trips", "the trips", TrafficScope.Pair),
        TrafficField.OriginFactor => new TrafficFieldSpec("demandFactor", "the demand factor", TrafficScope.Origin),
        TrafficField.DemandFactor => new TrafficFieldSpec("demandFactor", "the demand factor", TrafficScope.Network),
    };
}
