using ViRealtime.Adapters.Formats.Json;
using ViRealtime.Traffic;

namespace ViRealtime.Adapters.Models.Traffic;

/// <summary>
/// The JSON of a road network's changes. It knows how links, pairs and classes are named, and takes all that it knows of their
/// values from <see cref="TrafficFields"/>.
/// </summary>
internal sealed class TrafficChanges(RoadNetwork network, RoadFinder find) : ChangeFormat<TrafficChange>
{
    private readonly Lazy<LoadedTrips> _loadedTrips = new(() => new LoadedTrips(network.Problem));
    private readonly LastingLinkNames _linkNames = new(network, find);

    public override IReadOnlyList<string> RowNames { get; } =
        ["link", "from", "to", "origin", "destination", "class", .. PlaceFields.All];

    protected override IEnumerable<string> ValueNames => TrafficFields.Table.All.Select(entry => entry.Spec.Name);

    public override Slot SlotOf(TrafficChange change) =>
        new(new Row((int)change.Spec.Scope, change.Target, change.Destination, change.Class ?? -1), (int)ValueSetBy(change));

    // A value as loaded is stored as a reset, and that withdraws a count. So a count is a change even if a file has it too.
    public override bool IsAsLoaded(TrafficChange change) =>
        AbsoluteValue(change) == AsLoaded(change).Value && (change.Spec is not ObservationSpec || IsWithdrawal(change));

    public override bool NamesRow(string field) => LastingLinkNames.IsField(field) || base.NamesRow(field);

    public override string SlotNameOf(string field) => field switch
    {
        "capacityFactor" => "capacity",
        "observedSpeed" => "observedTime",
        _ => field,
    };

    public override TrafficChange Prevailing(TrafficChange older, TrafficChange newer)
    {
        int sign = older.Spec is LinkFieldSpec spec ? (int)spec.Restricts : 0;
        bool isOlderStricter = sign != 0 && sign * AbsoluteValue(older) > sign * AbsoluteValue(newer);
        return isOlderStricter ? older : newer;
    }

    public override TrafficChange AsLoaded(TrafficChange change)
    {
        double value = change.Spec.Scope switch
        {
            TrafficScope.Link when change.Field == TrafficField.Count =>
                network.Counts.GetValueOrDefault(change.Target, ObservationSpec.None),
            TrafficScope.Link when change.Spec is ObservationSpec => ObservationSpec.None,
            TrafficScope.Link => ((LinkFieldSpec)change.Spec).Get(network.Problem.Links.Span[change.Target]),
            TrafficScope.Pair => _loadedTrips.Value.Of(change.Class ?? 0, change.Target, change.Destination),
            TrafficScope.Origin or TrafficScope.Network => 1,
        };
        return new TrafficChange(ValueSetBy(change), change.Target, value, change.Destination, change.Class);
    }

    protected override void ReadChange(JsonObject entry, List<TrafficChange> changes)
    {
        PlaceFields.PassOver(entry, namesRow: NamesLink(entry) || entry.Has("origin"));
        TrafficScope scope = ScopeOf(entry);
        Target[] targets = FindTargets(entry, scope);
        if (entry.Has("capacity") && entry.Has("capacityFactor"))
            throw entry.Fault("give either 'capacity' or 'capacityFactor', not both");
        if (entry.Has("observedTime") && entry.Has("observedSpeed"))
            throw entry.Fault("give either 'observedTime' or 'observedSpeed', not both");
        if (entry.Has("count") && scope == TrafficScope.Link && targets.Length > 1)
            throw entry.Fault("count", "the link has several directions, and a count is for one; add 'from' and 'to'");
        if (ResetRequest.Read(entry) is { } reset)
            AddResets(reset, scope, targets, changes);
        foreach ((TrafficField field, TrafficFieldSpec spec) in TrafficFields.Table.All)
        {
            if (spec.Scope != scope)
                continue;
            if (spec.Read(entry) is not { } value)
                continue;
            foreach (Target target in targets)
            {
                TrafficChange change = target.Change(field, value);
                if (change.FaultIn(network.Problem) is { } fault)
                    throw entry.Fault(spec.Name, fault);
                changes.Add(change);
            }
        }
    }

    protected override Fact[] NameRow(TrafficChange change, Wording wording)
    {
        Fact[] names = change.Spec.Scope switch
        {
            TrafficScope.Link => wording == Wording.Public ? network.Naming(change.Target) : _linkNames.Write(change.Target),
            TrafficScope.Pair =>
                [new("origin", network.Zones[change.Target]), new("destination", network.Zones[change.Destination])],
            TrafficScope.Origin => [new("origin", network.Zones[change.Target])],
            TrafficScope.Network => [],
        };
        return change.Class is { } one && network.Classes.Length > 0 ? [.. names, new("class", network.Classes[one])] : names;
    }

    protected override (FieldSpec Field, double Value) ValueOf(TrafficChange change) => (change.Spec, change.Value);

    protected override string? FaultOf(TrafficChange change)
    {
        if (change.FaultIn(network.Problem) is { } fault)
            return fault;
        if (change.Spec.Scope == TrafficScope.Link && change.Target >= network.Roads.Length)
            return "there is no such link";
        bool isWritable = double.IsFinite(change.Value) || IsWithdrawal(change);
        return isWritable ? null : "an update takes no infinite value; close the link instead";
    }

    private static bool IsWithdrawal(TrafficChange change) => ObservationSpec.IsNone(change.Value);

    private static TrafficField ValueSetBy(TrafficChange change)
    {
        if (change.Field == TrafficField.ObservedSpeed)
            return TrafficField.ObservedTime;
        return change.Spec is LinkFieldSpec { IsCapacityFactor: true } ? TrafficField.Capacity : change.Field;
    }

    private static bool NamesLink(JsonObject entry) => entry.Has("link") || entry.Has("from") || entry.Has("to");

    private static TrafficScope ScopeOf(JsonObject entry)
    {
        if (NamesLink(entry) || PlaceFields.AreIn(entry))
            return TrafficScope.Link;
        if (entry.Has("destination") || entry.Has("trips"))
            return TrafficScope.Pair;
        return entry.Has("origin") ? TrafficScope.Origin : TrafficScope.Network;
    }

    /// <summary>The value that a change gives its slot, with a capacity factor multiplied out.</summary>
    private double AbsoluteValue(TrafficChange change) =>
        change.Field == TrafficField.CapacityFactor ? change.Value * AsLoaded(change).Value : change.Value;

    private void AddResets(ResetRequest reset, TrafficScope scope, Target[] targets, List<TrafficChange> changes)
    {
        foreach ((TrafficField field, TrafficFieldSpec spec) in TrafficFields.Table.All)
        {
            if (spec.Scope != scope || !reset.Includes(spec.Name))
                continue;
            foreach (Target target in targets)
                changes.Add(Reset(target.Change(field, value: 0)));
        }

        reset.RefuseUnknown();
    }

    /// <summary>What a reset of a change's value comes to. It withdraws a count, even one that was loaded.</summary>
    private TrafficChange Reset(TrafficChange change) =>
        change.Field == TrafficField.Count ? TrafficChange.Count(change.Target, null) : AsLoaded(change);

    private Target[] FindTargets(JsonObject entry, TrafficScope scope) => scope switch
    {
        TrafficScope.Link => Array.ConvertAll(FindLinks(entry), link => new Target(link)),
        TrafficScope.Pair => [FindPair(entry)],
        TrafficScope.Origin => InEachClass(entry, find.Zone(entry, "origin")),
        TrafficScope.Network => InEachClass(entry, origin: 0),
    };

    private int[] FindLinks(JsonObject entry) => NamesLink(entry) ? _linkNames.Read(entry) : [PlaceFields.FindLink(entry, find)];

    private Target FindPair(JsonObject entry)
    {
        int origin = find.Zone(entry, "origin");
        int destination = find.Zone(entry, "destination");
        int[] classes = !entry.Has("class") && network.DefaultClass is { } usual ? [usual] : find.Classes(entry);
        if (classes is not [var one])
            throw entry.Fault($"a pair's trips need a 'class'; {find.ClassesInWords()}");
        return new Target(origin, destination, one);
    }

    private Target[] InEachClass(JsonObject entry, int origin) =>
        Array.ConvertAll(find.Classes(entry), one => new Target(origin, Class: one));

    private readonly record struct Target(int LinkOrOrigin, int Destination = 0, int? Class = null)
    {
        public TrafficChange Change(TrafficField field, double value) => new(field, LinkOrOrigin, value, Destination, Class);
    }
}
