using ViRealtime.LinearAlgebra;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Tests.Inequalities;

/// <summary>An affine problem on a box as plain lists, with a residual that shares no code with the solver's.</summary>
internal sealed record BoxProblem(
    List<(int Row, int Column, double Value)> Entries, double[] Offset, double[] Lower, double[] Upper)
{
    public const double Infinity = double.PositiveInfinity;

    public int Size => Offset.Length;

    /// <summary>The optimality conditions of: minimize xᵀPx/2 + c·x, with rows·x ≤ or = limits, and bounds on x.</summary>
    public static BoxProblem OfProgram(
        IEnumerable<(int, int, double)> hessian,
        double[] costs,
        IReadOnlyList<((int Column, double Value)[] Terms, double Limit, bool IsEquation)> rows,
        double[] lower,
        double[] upper)
    {
        List<(int, int, double)> entries = [.. hessian];
        for (int k = 0; k < rows.Count; k++)
        {
            foreach ((int column, double value) in rows[k].Terms)
                entries.AddRange([(column, costs.Length + k, value), (costs.Length + k, column, -value)]);
        }

        return new BoxProblem(
            entries,
            [.. costs, .. rows.Select(row => row.Limit)],
            [.. lower, .. rows.Select(row => row.IsEquation ? -Infinity : 0)],
            [.. upper, .. rows.Select(_ => Infinity)]);
    }

    /// <summary>A membrane under a load, above a wavy floor, on a square grid.</summary>
    public static BoxProblem Obstacle(int side)
    {
        List<(int, int, double)> entries = [];
        var floor = new double[side * side];
        for (int i = 0; i < floor.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, side);
            entries.Add((i, i, 4));
            if (column > 0)
                entries.AddRange([(i, i - 1, -1), (i - 1, i, -1)]);
            if (row > 0)
                entries.AddRange([(i, i - side, -1), (i - side, i, -1)]);
            floor[i] = Math.Sin(7.0 * (row + 1) / (side + 1)) * Math.Sin(11.0 * (column + 1) / (side + 1));
        }

        return new BoxProblem(entries, Filled(floor.Length, 1.0 / floor.Length), floor, Filled(floor.Length, Infinity));
    }

    public static double[] Filled(int size, double value) => [.. Enumerable.Repeat(value, size)];

    public ViSolver Solver(Method method = null) =>
        new(new AffineOperator(RowMatrix.OfEntries(Size, [.. Entries]), Offset), new Box(Lower, Upper), method);

    /// <summary>The same problem with its unknowns shuffled, and in units that differ by powers of two.</summary>
    public BoxProblem Disguised(Random random, int mostDoublings)
    {
        int[] order = [.. Enumerable.Range(0, Size)], place = new int[Size];
        random.Shuffle(order);
        for (int k = 0; k < Size; k++)
            place[order[k]] = k;
        double[] unit = [.. order.Select(_ => Math.ScaleB(1, random.Next(-mostDoublings, mostDoublings + 1)))];
        return new BoxProblem(
            [.. Entries.Select(e => (place[e.Row], place[e.Column], unit[e.Row] * e.Value * unit[e.Column]))],
            [.. order.Select(i => unit[i] * Offset[i])],
            [.. order.Select(i => Lower[i] / unit[i])],
            [.. order.Select(i => Upper[i] / unit[i])]);
    }

    /// <summary>The natural residual, with F added up in twice the precision.</summary>
    public double Residual(ReadOnlySpan<double> point)
    {
        double[] x = point.ToArray(), f = [.. Offset], lost = new double[Size];
        foreach ((int row, int column, double value) in Entries)
        {
            double term = value * x[column], sum = f[row] + term;
            lost[row] += Math.Abs(f[row]) >= Math.Abs(term) ? f[row] - sum + term : term - sum + f[row];
            lost[row] += Math.FusedMultiplyAdd(value, x[column], -term);
            f[row] = sum;
        }

        return Enumerable.Range(0, Size)
            .Select(i => Math.Clamp(f[i] + lost[i], x[i] - Upper[i], x[i] - Lower[i]))
            .LargestMagnitude();
    }

    /// <summary>Solves, and asserts that it converges truly and allocates nothing.</summary>
    public SolveResult IsSolvedBy(ViSolver solver, double tolerance = 1e-8)
    {
        SolveResult result = SolveWithoutAllocating(solver, new SolveOptions { Tolerance = tolerance, MaxIterations = 500 });
        Assert.True(result.Converged, $"{result}");
        Assert.InRange(Residual(solver.Solution), 0, tolerance);
        return result;
    }

    public static SolveResult SolveWithoutAllocating(ViSolver solver, SolveOptions options)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        SolveResult result = solver.Solve(options);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        return result;
    }
}
