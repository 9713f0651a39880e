using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime;

/// <summary>The part of a variational inequality that updates change: its own copies of an affine offset and of a box.</summary>
internal sealed class ViData : IUpdatable<ViChange>
{
    private readonly Box? _draft;

    public ViData(IOperator map, ConvexSet set)
    {
        Operator = map is AffineOperator affine ? new AffineOperator(affine.Matrix, affine.Offset) : map;
        bool isBox = set is Box or ProductSet && LinearConstraints.Of(set) is { Rows.Count: 0 };
        LinearConstraints? bounds = isBox ? LinearConstraints.Of(set) : null;
        Set = bounds is null ? set : new Box(bounds.Lower, bounds.Upper);
        _draft = bounds is null ? null : new Box(bounds.Lower, bounds.Upper);
    }

    public IOperator Operator { get; }

    public ConvexSet Set { get; }

    /// <summary>Why the method in use cannot take a finite bound, or an infinite one; null if it can.</summary>
    public (string? Finite, string? Infinite) BoundFaults { get; set; }

    public bool TryUpdate(ReadOnlySpan<ViChange> changes, out Refusal refusal)
    {
        for (int i = 0; i < changes.Length; i++)
        {
            if (Fault(changes[i]) is { } fault)
                return Refusal.Of(i, fault, out refusal);
        }

        // Bounds may cross on the way, so they are judged on a draft of the outcome.
        refusal = default;
        foreach (ViChange change in changes)
        {
            if (change.Field != ViField.Offset)
                Bounds(_draft!, change.Field)[change.Index] = change.Value;
        }

        for (int i = 0; i < changes.Length && refusal.Reason is null; i++)
        {
            if (changes[i].Field != ViField.Offset && Box.Fault(_draft!.Lower[changes[i].Index], _draft.Upper[changes[i].Index]) is { } fault)
                refusal = new Refusal(i, fault);
        }

        foreach (ViChange change in changes)
        {
            double[] values = change.Field == ViField.Offset ? ((AffineOperator)Operator).Offset : Bounds((Box)Set, change.Field);
            if (refusal.Reason is null)
                values[change.Index] = change.Value;
            else if (change.Field != ViField.Offset)
                Bounds(_draft!, change.Field)[change.Index] = values[change.Index];
        }

        return refusal.Reason is null;
    }

    private static double[] Bounds(Box box, ViField field) => field == ViField.Lower ? box.Lower : box.Upper;

    private string? Fault(in ViChange change) => change.Field switch
    {
        ViField.None => "the change is empty",
        _ when (uint)change.Index >= Set.Dimension => "there is no such index",
        ViField.Offset => Operator is not AffineOperator ? "only an affine operator has an offset"
            : double.IsFinite(change.Value) ? null : "the offset is not finite",
        _ => _draft is null ? "only a box has bounds to change" : double.IsFinite(change.Value) ? BoundFaults.Finite : BoundFaults.Infinite,
    };
}
