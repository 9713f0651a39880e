using ViRealtime.Adapters.Formats.Json;

namespace ViRealtime.Adapters.Models.Inequalities;

/// <summary>The JSON of a variational inequality's changes: an index, and any of the <see cref="ViFields"/>.</summary>
internal sealed class ViChanges(ViData loaded) : ChangeFormat<ViChange>
{
    private const string Index = "index";

    public override IReadOnlyList<string> RowNames { get; } = [Index];

    protected override IEnumerable<string> ValueNames => ViFields.Table.All.Select(entry => entry.Spec.Name);

    public override Slot SlotOf(ViChange change) => new(new Row(Table: 0, change.Index), (int)change.Field);

    public override ViChange AsLoaded(ViChange change) => new(change.Field, change.Index, loaded.ValueOf(change));

    protected override void ReadChange(JsonObject entry, List<ViChange> changes)
    {
        int index = entry.OptionalWhole(Index, 0, loaded.Set.Dimension - 1) ?? throw entry.Missing(Index);
        var reset = ResetRequest.Read(entry);
        foreach ((ViField field, ViFieldSpec spec) in ViFields.Table.All)
        {
            bool hasField = spec.Values(loaded.Operator, loaded.Set) is not null;
            if (hasField && reset is not null && reset.Includes(spec.Name))
                changes.Add(AsLoaded(new ViChange(field, index, 0)));
            if (spec.Read(entry) is not { } value)
                continue;
            if (!hasField)
                throw entry.Fault(spec.Absence);
            changes.Add(new ViChange(field, index, value));
        }

        reset?.RefuseUnknown();
    }

    protected override Fact[] NameRow(ViChange change, Wording wording) => [new(Index, change.Index)];

    protected override (FieldSpec Field, double Value) ValueOf(ViChange change) => (ViFields.Table[change.Field], change.Value);

    protected override string? FaultOf(ViChange change) => loaded.FaultOf(change);
}
