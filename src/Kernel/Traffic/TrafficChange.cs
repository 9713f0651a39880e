namespace ViRealtime.Traffic;

/// <summary>Sets one value of a <see cref="TrafficProblem"/>. Demand = trips × the origin's factor × the global factor.</summary>
public readonly record struct TrafficChange
{
    internal TrafficChange(TrafficField field, int target, double value, int destination = 0, int? vehicleClass = null)
    {
        Field = field;
        Target = target;
        Value = value;
        Destination = destination;
        Class = vehicleClass;
    }

    internal TrafficField Field { get; }

    /// <summary>The link or the origin.</summary>
    internal int Target { get; }

    internal int Destination { get; }

    /// <summary>The class whose demand it sets; null for all.</summary>
    internal int? Class { get; }

    internal double Value { get; }

    internal TrafficFieldSpec Spec => TrafficFields.Table[Field];

    /// <summary>Sets a link's capacity.</summary>
    public static TrafficChange Capacity(int link, double capacity) => new(TrafficField.Capacity, link, capacity);

    /// <summary>Sets a link's capacity to a multiple of the one that it was created with.</summary>
    public static TrafficChange CapacityFactor(int link, double factor) => new(TrafficField.CapacityFactor, link, factor);

    /// <summary>Sets a link's free-flow time.</summary>
    public static TrafficChange FreeFlowTime(int link, double time) => new(TrafficField.FreeFlowTime, link, time);

    /// <summary>Sets a link's toll.</summary>
    public static TrafficChange Toll(int link, double toll) => new(TrafficField.Toll, link, toll);

    /// <summary>Sets a link's preload.</summary>
    public static TrafficChange Preload(int link, double flow) => new(TrafficField.Preload, link, flow);

    /// <summary>Closes or reopens a link.</summary>
    public static TrafficChange Closed(int link, bool closed) => new(TrafficField.Closed, link, closed ? 1 : 0);

    /// <summary>
    /// Sets the vehicles of all classes that were counted on a link in the problem's period, or with null withdraws the count.
    /// Solves then correct the demand and the free-flow times to fit the counts.
    /// </summary>
    public static TrafficChange Count(int link, double? vehicles) =>
        new(TrafficField.Count, link, vehicles ?? ObservationSpec.None);

    /// <summary>
    /// Sets the time that a link was seen to take, or with null withdraws it. Solves then correct the link's time to fit.
    /// </summary>
    public static TrafficChange ObservedTime(int link, double? time) =>
        new(TrafficField.ObservedTime, link, time ?? ObservationSpec.None);

    /// <summary>Sets a class's trips for a pair, which need not have had any.</summary>
    public static TrafficChange Trips(int origin, int destination, double trips, int vehicleClass = 0) =>
        new(TrafficField.Trips, origin, trips, destination, vehicleClass);

    /// <summary>Sets the factor on all trips from one zone, for one class or for each.</summary>
    public static TrafficChange OriginFactor(int origin, double factor, int? vehicleClass = null) =>
        new(TrafficField.OriginFactor, origin, factor, vehicleClass: vehicleClass);

    /// <summary>Sets the factor on all trips, for one class or for each.</summary>
    public static TrafficChange DemandFactor(double factor, int? vehicleClass = null) =>
        new(TrafficField.DemandFactor, 0, factor, vehicleClass: vehicleClass);

    /// <summary>Why the change does not fit the problem, or null.</summary>
    internal string? FaultIn(TrafficProblem problem)
    {
        if (TrafficFields.Table.Find(Field) is not { } spec)
            return "the change is empty";
        if (MissingTarget(spec.Scope, problem) is { } missing)
            return missing;
        if (spec.FaultOf(Value) is { } fault)
            return fault;
        if (spec is LinkFieldSpec { ConflictOf: { } conflictOf })
            return conflictOf(problem, problem.Links.Span[Target], Value);
        if (Field == TrafficField.ObservedSpeed && !ObservationSpec.IsNone(Value) && problem.Links.Span[Target].Length == 0)
            return "the link has no length, so a speed tells nothing of its time; give 'observedTime'";
        return null;
    }

    private string? MissingTarget(TrafficScope scope, TrafficProblem problem)
    {
        if ((uint)(Class ?? 0) >= problem.ClassCount)
            return "there is no such class";
        bool hasZones = (uint)Target < problem.ZoneCount && (uint)Destination < problem.ZoneCount;
        return scope switch
        {
            TrafficScope.Link => (uint)Target < problem.Links.Length ? null : "there is no such link",
            TrafficScope.Pair or TrafficScope.Origin => hasZones ? null : "there is no such zone",
            TrafficScope.Network => null,
        };
    }
}
