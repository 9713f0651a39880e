using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime;

/// <summary>The part of a variational inequality that updates change: its own copies of an affine offset and of a box.</summary>
internal sealed class ViData : IUpdatable<ViChange>
{
    // Taken at create, so that no update is the one to allocate the table.
    private readonly FieldTable<ViField, ViFieldSpec> _fields = ViFields.Table;

    // A copy of the box, to which an update is applied first. Only the whole update shows whether its bounds end up crossed,
    // and a refused update must change nothing.
    private readonly Box? _draft;

    public ViData(IOperator map, ConvexSet set)
    {
        Operator = map is AffineOperator affine ? new AffineOperator(affine.Matrix, affine.Offset) : map;
        Set = set;
        if (set is Box or ProductSet { RowCount: 0 } && LinearConstraints.Of(set) is { } bounds)
        {
            Set = new Box(bounds.Lower, bounds.Upper);
            _draft = new Box(bounds.Lower, bounds.Upper);
        }
    }

    public IOperator Operator { get; }

    public ConvexSet Set { get; }

    /// <summary>Why the method in use cannot take a finite bound, or an infinite one; null if it can.</summary>
    public (string? Finite, string? Infinite) BoundFaults { get; set; }

    /// <summary>The value that a valid change would replace.</summary>
    public double ValueOf(in ViChange change) => Entry(change, Set);

    /// <summary>Why a change cannot be made, whatever the others are, or null.</summary>
    public string? FaultOf(in ViChange change)
    {
        if (_fields.Find(change.Field) is not { } spec)
            return "the change is empty";
        if ((uint)change.Index >= Set.Dimension)
            return "there is no such index";
        if (spec.Values(Operator, Set) is null)
            return spec.Absence;
        string? methodFault = double.IsFinite(change.Value) ? BoundFaults.Finite : BoundFaults.Infinite;
        return spec.FaultOf(change.Value) ?? (spec.IsBound ? methodFault : null);
    }

    public bool TryUpdate(ReadOnlySpan<ViChange> changes, out Refusal refusal)
    {
        refusal = default;
        if (TrySetOffsets(changes))
            return true;

        for (int i = 0; i < changes.Length; i++)
        {
            if (FaultOf(changes[i]) is { } fault)
                return Refusal.Of(i, fault, out refusal);
        }

        if (_draft is not null)
        {
            if (!TryDraft(changes, _draft, out refusal))
                return false;
        }

        foreach (ViChange change in changes)
            Entry(change, Set) = change.Value;
        return true;
    }

    // A whole new offset is a common update, and going through the table of fields would take as long as a warm solve.
    // Returns false, and changes nothing, unless every change is a good one of the offset.
    private bool TrySetOffsets(ReadOnlySpan<ViChange> changes)
    {
        double[] offset = (Operator as AffineOperator)?.Offset ?? [];
        foreach (ViChange change in changes)
        {
            if (change.Field != ViField.Offset || (uint)change.Index >= offset.Length || !double.IsFinite(change.Value))
                return false;
        }

        foreach (ViChange change in changes)
            offset[change.Index] = change.Value;
        return true;
    }

    private bool TryDraft(ReadOnlySpan<ViChange> changes, Box draft, out Refusal refusal)
    {
        foreach (ViChange change in changes)
        {
            if (IsBound(change))
                Entry(change, draft) = change.Value;
        }

        for (int i = 0; i < changes.Length; i++)
        {
            int index = changes[i].Index;
            if (IsBound(changes[i]) && Box.Fault(draft.Lower[index], draft.Upper[index]) is { } fault)
            {
                Undraft(changes, draft);
                return Refusal.Of(i, fault, out refusal);
            }
        }

        refusal = default;
        return true;
    }

    private void Undraft(ReadOnlySpan<ViChange> changes, Box draft)
    {
        foreach (ViChange change in changes)
        {
            if (IsBound(change))
                Entry(change, draft) = ValueOf(change);
        }
    }

    private bool IsBound(in ViChange change) => _fields[change.Field].IsBound;

    private ref double Entry(in ViChange change, ConvexSet set) => ref _fields[change.Field].Values(Operator, set)![change.Index];
}
