using ViRealtime.LinearAlgebra;

namespace ViRealtime.Sets;

/// <summary>A <see cref="LinearRow"/> with a dense normal, which has length 1 unless the row is idle.</summary>
internal readonly record struct UnitRow(double[] Normal, double Limit, bool IsEquality, double Scale)
{
    public static UnitRow[] AllOf(LinearConstraints constraints)
    {
        var rows = new UnitRow[constraints.Rows.Count];
        for (int k = 0; k < rows.Length; k++)
        {
            LinearRow row = constraints.Rows[k];
            double length = row.IsIdle ? 1 : Vectors.Norm(row.Values);
            var normal = new double[constraints.Dimension];
            row.AddTo(normal, 1 / length);
            rows[k] = new UnitRow(normal, row.Limit / length, row.IsEquality, row.Scale / length);
        }

        return rows;
    }
}
