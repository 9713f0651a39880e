using MathNet.Numerics.LinearAlgebra;
using ViRealtime.Operators;
using ViRealtime.Sets;
using static ViRealtime.Perf.Papers.TestProblem;

namespace ViRealtime.Perf.Papers;

/// <summary>The papers' problems with an affine operator. Random ones follow the papers' recipes from a seed.</summary>
internal static class LinearProblems
{
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    /// <summary>He and Liao's Example 3.1.</summary>
    public static TestProblem Rotation => Unconstrained("Rotation", new double[,] { { 0, -1 }, { 1, 0 } });

    /// <summary>Hammond and Magnanti's Example 4, which only row scaling makes fit for steepest descent.</summary>
    public static TestProblem NeedsRowScaling => Unconstrained("Example 4", new double[,] { { 1, 0.5 }, { 8, 10 } });

    /// <summary>Their Example 5.</summary>
    public static TestProblem Triangle => new(
        "Example 5",
        new AffineOperator(new[,] { { 1, Math.Sqrt(3) }, { -Math.Sqrt(3), 1 } }, [0, 0]),
        () => new Polyhedron(Box.Free(2), [([0, 1], 0.5), ([-Math.Sqrt(3), -1], 1), ([Math.Sqrt(3), -1], 1)]),
        [-Math.Sqrt(3) / 2, 0.5]);

    /// <summary>Their Example 6.</summary>
    public static TestProblem ThreeRoads => new(
        "Example 6",
        new AffineOperator(new double[,] { { 1, 1, 0 }, { 0, 1, 1 }, { 1, 0, 1 } }, [0, 0, 0]),
        () => new Simplex(3),
        [1, 0, 0]);

    /// <summary>Wang, Cai and Han's game, with 24.25 for the misprinted 24.5.</summary>
    public static TestProblem TwoPersonGame => new(
        "Two-person game",
        new AffineOperator(new[,] { { 2, 8 / 3.0 }, { 1.25, 2 } }, [-34, -24.25]),
        () => new Polyhedron(Box.Uniform(2, 0, 10), [([1, 1], 15)]),
        [0, 0], [5, 10], [10, 10], [0, 10], [5, 5]);

    /// <summary>Hammond and Magnanti's Example 1.</summary>
    public static TestProblem Spiral(double p) => Unconstrained($"Example 1, p = {p}", new[,] { { 1, -p }, { p, 1 } });

    public static double[] Uniform(Random random, int size, double low, double high) =>
        [.. Enumerable.Range(0, size).Select(_ => low + ((high - low) * random.NextDouble()))];

    public static Matrix<double> Entries(Random random, int rows, int columns) =>
        Build.Dense(rows, columns, Uniform(random, rows * columns, -5, 5));

    /// <summary>AᵀA + B, with B skew-symmetric.</summary>
    public static Matrix<double> HarkerPangMatrix(Random random, int size)
    {
        Matrix<double> a = Entries(random, size, size), b = Entries(random, size, size).StrictlyUpperTriangle();
        return a.TransposeThisAndMultiply(a) + b - b.Transpose();
    }

    public static TestProblem HarkerPang(int size, bool hard, int seed = 1)
    {
        var random = new Random(seed);
        Matrix<double> m = HarkerPangMatrix(random, size) + Build.DenseOfDiagonalArray(Uniform(random, size, 0, 0.3));
        return Lcp(hard ? "HPHard" : "HPEasy", m, Uniform(random, size, -500, hard ? 0 : 500));
    }

    /// <summary>M has 1 on its diagonal, 2 above it and 0 below it.</summary>
    public static TestProblem Lemke(int size) =>
        Lcp("Lemke", Build.Dense(size, size, (i, j) => 1 + Math.Sign(j - i)), Constant(size, -1));

    public static TestProblem DetLcp(int size)
    {
        Matrix<double> e = Build.Dense(size, size, (i, j) => 5.0 * (i - j) / size);
        return Planted("DetLCP", e.TransposeAndMultiply(e), i => i < size / 2 ? (0, i < size / 4 ? 5 : 0) : (7.5, 0));
    }

    /// <summary>M = ω·GGᵀ + skew·(E − Eᵀ), where G is the first <paramref name="rank"/> columns of E, or all of them.</summary>
    public static TestProblem RanLcp(int size, double omega, double skew = 1, int seed = 1, int? rank = null)
    {
        var random = new Random(seed);
        Matrix<double> e = Entries(random, size, size), part = e.SubMatrix(0, size, 0, rank ?? size);
        double Entry() => random.Next(2) * (5 + (5 * random.NextDouble()));
        (double X, double Y) Solution(int _)
        {
            double x = Entry();
            return x > 0 ? (x, 0) : (0, Entry());
        }

        Matrix<double> m = (omega * part.TransposeAndMultiply(part)) + (skew * (e - e.Transpose()));
        return Planted($"RanLCP, ω = {omega}", m, Solution);
    }

    /// <summary>min cᵀy with A·y = b and y ≥ 0, with its free multipliers. Scaled costs are divided by the largest.</summary>
    public static TestProblem RanLp(int rows, int columns, int seed = 1, bool scaleCosts = false)
    {
        var random = new Random(seed);
        Matrix<double> m = Build.Sparse(columns + rows, columns + rows);
        double[] costs = Uniform(random, columns, 1, 100);
        double unit = scaleCosts ? costs.Max() : 1;
        double[] q = [.. costs.Select(cost => cost / unit), .. new double[rows]];
        int[] order = [.. Enumerable.Range(columns, rows)];
        for (int column = 0; column < columns; column++)
        {
            random.Shuffle(order);
            foreach (int row in order[..(rows / 20)])
            {
                m[column, row] = -(m[row, column] = (10 * random.NextDouble()) - 5);
                q[row] -= m[row, column] * 10 / columns;
            }
        }

        return new("RanLP", new AffineOperator(m, q), () => new ProductSet(Box.Orthant(columns), Box.Free(rows)));
    }

    /// <summary>Wang, Cai and Han's Example 4.1, whose matrix has condition number 100.</summary>
    public static TestProblem Conditioned(int size, int seed = 1)
    {
        var v = Vector<double>.Build.Dense(Uniform(new Random(seed), size, -1, 1));
        Matrix<double> householder = Build.DenseIdentity(size) - (2 * v.OuterProduct(v) / v.DotProduct(v));
        double Wave(int i) => Math.Cos(i * Math.PI / (size + 1)) + 1;
        Matrix<double> sigma = Build.DenseDiagonal(size, size, i => Wave(i + 1) + ((Wave(1) - (100 * Wave(size))) / 99));
        return Lcp("Example 4.1", householder * sigma * householder, Constant(size, -1));
    }

    /// <summary>The zero-sum game of a random pay-off matrix.</summary>
    public static TestProblem MatrixGame(int rows, int columns, int seed = 1)
    {
        Matrix<double> a = Entries(new Random(seed), rows, columns), m = Build.Dense(rows + columns, rows + columns);
        m.SetSubMatrix(0, rows, -a);
        m.SetSubMatrix(rows, 0, a.Transpose());
        var map = new AffineOperator(m, new double[rows + columns]);
        return new("Matrix game", map, () => new ProductSet(new Simplex(rows), new Simplex(columns)));
    }

    public static TestProblem Lcp(string name, Matrix<double> m, double[] q) =>
        new(name, new AffineOperator(m, q), () => Box.Orthant(q.Length));

    /// <summary>A complementarity problem that the given x solves, with F(x) the given y.</summary>
    public static TestProblem Planted(string name, Matrix<double> m, Func<int, (double X, double Y)> solution)
    {
        (double X, double Y)[] planted = [.. Enumerable.Range(0, m.RowCount).Select(solution)];
        Vector<double> product = m * Vector<double>.Build.Dense(m.RowCount, i => planted[i].X);
        return Lcp(name, m, [.. planted.Select((entry, i) => entry.Y - product[i])]);
    }

    private static TestProblem Unconstrained(string name, double[,] m) =>
        new(name, new AffineOperator(m, [0, 0]), () => Box.Free(2), [1, 1]);
}
