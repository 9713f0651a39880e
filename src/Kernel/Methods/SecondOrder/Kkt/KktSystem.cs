using ViRealtime.LinearAlgebra;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Methods;

/// <summary>
/// The Karush–Kuhn–Tucker conditions of a problem on a polyhedral set, as a problem on a box. With a multiplier λ for each row of
/// A·x ≤ b, its unknowns are (x, λ), and its operator (F(x) + Aᵀλ, b − A·x) is monotone if F is.
/// </summary>
internal static class KktSystem
{
    /// <summary>Poses the conditions as an inner problem.</summary>
    public static Problem Of(Problem outer, LinearConstraints constraints)
    {
        IOperator map = outer.Operator is AffineOperator affine
            ? Affine(affine.Matrix.Compressed ?? affine.Matrix, constraints)
            : new KktOperator(outer, constraints);
        return new Problem(outer.Pool, map, Bounds(constraints), outer);
    }

    /// <summary>The operator for F(x) = M·x. The start of its offset is the place for F's.</summary>
    public static AffineOperator Affine(RowMatrix matrix, LinearConstraints constraints)
    {
        var whole = new KktMatrix(matrix.Pattern, constraints);
        for (int row = 0; row < matrix.Size; row++)
            matrix.Row(row, out _).CopyTo(whole.Values.AsSpan(whole.StartOf(row)));
        var offset = new double[whole.Size];
        for (int k = 0; k < constraints.Rows.Count; k++)
            offset[matrix.Size + k] = constraints.Rows[k].Limit;
        RowMatrix stored = whole.Pattern is null ? new(whole.Size, whole.Values) : new(whole.Pattern, whole.Values);
        return new AffineOperator(stored, offset);
    }

    /// <summary>The box. An equation's multiplier is free, and an idle row's is fixed at zero.</summary>
    public static Box Bounds(LinearConstraints constraints)
    {
        var lower = new double[constraints.Rows.Count];
        var upper = new double[constraints.Rows.Count];
        for (int k = 0; k < lower.Length; k++)
        {
            lower[k] = constraints.Rows[k].IsEquality ? double.NegativeInfinity : 0;
            upper[k] = constraints.Rows[k].IsIdle ? 0 : double.PositiveInfinity;
        }

        return new Box([.. constraints.Lower, .. lower], [.. constraints.Upper, .. upper]);
    }

    /// <summary>Gives the inner problem the offset that updates have given the outer one.</summary>
    public static void CopyOffset(Problem outer, Problem inner)
    {
        if (outer.Operator is AffineOperator affine)
            affine.Offset.CopyTo(((AffineOperator)inner.Operator).Offset, 0);
    }
}
