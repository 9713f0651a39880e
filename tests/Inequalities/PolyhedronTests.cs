using MathNet.Numerics.LinearAlgebra;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Sets;
using static ViRealtime.Perf.Papers.LinearProblems;
using SparseRow = (int[] Indices, double[] Values, double Limit);

namespace ViRealtime.Tests.Inequalities;

/// <summary>
/// Most of these use the ascending sequences, x[i] ≤ x[i + 1]. Projecting onto them is isotonic regression, which pooling
/// adjacent violators solves exactly.
/// </summary>
public class PolyhedronTests
{
    private static readonly SolveOptions NoTime = new() { Deadline = TimeSpan.Zero };

    [Theory]
    [Trait("Category", "Kernel")]
    [InlineData(20)]
    [InlineData(200)]
    public void A_small_solve_gives_the_multipliers_of_the_rows_as_they_were_given(int size) => SolvesColdAndWarm(size);

    [Fact]
    public void A_polyhedron_may_have_more_dimensions_than_a_dense_matrix() => SolvesColdAndWarm(10_000);

    [Theory]
    [InlineData(30)]
    [InlineData(600)]
    public void Threads_that_share_a_polyhedron_each_get_their_projection(int size)
    {
        Polyhedron set = Ascending(size);
        Parallel.For(0, 6, seed =>
        {
            double[] point = Noisy(size, seed), x = [.. point];
            set.Project(x);
            Near.Equal(Isotonic(point), x, 1e-11);
        });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_nonlinear_operator_with_or_without_a_pattern_solves_on_many_sparse_rows(bool hasPattern)
    {
        // On a pool of equal coordinates, x + x³ is the mean of the targets.
        int size = hasPattern ? 5000 : 150;
        double[] target = Noisy(size, seed: 3);
        void Evaluate(ReadOnlySpan<double> x, Span<double> f)
        {
            for (int i = 0; i < size; i++)
                f[i] = x[i] + (x[i] * x[i] * x[i]) - target[i];
        }

        IOperator map = hasPattern
            ? Operator.From(size, Evaluate, Enumerable.Range(0, size).Select(i => (i, i)), values: null)
            : Operator.From(size, Evaluate);
        using var solver = new ViSolver(map, Ascending(size));
        SolveResult result = solver.Solve();
        Assert.True(result is { Converged: true, Iterations: < 100 }, $"{result}");
        Near.Equal(Isotonic(target), [.. solver.Solution.ToArray().Select(x => x + (x * x * x))], 1e-6);
    }

    [Theory]
    [InlineData("auto", false)]
    [InlineData("auto", true)]
    [InlineData("prediction-correction", false)]
    [InlineData("prediction-correction", true)]
    [InlineData("extragradient", false)]
    [InlineData("proximal-point", true)]
    [InlineData("limited-memory", false)]
    [InlineData("modified-projection", false)]
    public void Solves_with_no_time_add_up_and_never_report_a_false_residual(string name, bool isDense)
    {
        int size = isDense ? 200 : 8000;
        double[] target = Noisy(size, seed: 4), slopes = Uniform(new Random(8), size, 1, 2);
        var map = new AffineOperator(Matrix<double>.Build.SparseOfDiagonalArray(slopes), [.. target.Select(value => -value)]);
        double ResidualAt(double[] x) =>
            Isotonic([.. x.Select((value, i) => value - (slopes[i] * value) + target[i])])
                .Zip(x, (a, b) => a - b).LargestMagnitude();

        // Rows that are never active make the dense projector the quicker one.
        var random = new Random(5);
        IEnumerable<SparseRow> slack = Enumerable.Range(0, isDense ? size : 0)
            .Select(_ => (Enumerable.Range(0, size).ToArray(), Uniform(random, size, -1, 1), 1e4));
        var set = Polyhedron.FromSparseRows(Box.Free(size), [.. Chain(size), .. slack]);
        using var solver = new ViSolver(map, set, Method.All.Single(method => method.Name == name));
        SolveResult result = default;
        int unmeasured = 0;
        for (int solves = 0; solves < 5000 && !result.Converged; solves++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            result = solver.Solve(NoTime with { Tolerance = 1e-2 });
            Assert.True(solves == 0 || GC.GetAllocatedBytesForCurrentThread() == before);
            Assert.Contains(result.Status, (SolveStatus[])[SolveStatus.Deadline, SolveStatus.Converged]);
            if (result.Error == double.MaxValue)
                unmeasured++;
            else
                Assert.Equal(ResidualAt(solver.Solution.ToArray()), result.Error, 1e-9);
        }

        Assert.True(result is { Converged: true, Error: <= 1e-2 }, $"{result}");
        Assert.True(unmeasured > 0);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("prediction-correction")]
    public void A_product_of_many_small_polyhedra_pauses_within_a_projection_too(string name)
    {
        double[][] targets = [.. Enumerable.Range(0, 60).Select(seed => Noisy(40, seed))];
        var set = new ProductSet([.. targets.Select(_ => Ascending(40))]);
        Method method = Method.All.Single(other => other.Name == name);
        using var solver = new ViSolver(Towards([.. targets.SelectMany(target => target)]), set, method);
        SolveResult result = solver.Solve(NoTime);
        Assert.Equal(double.MaxValue, result.Error);
        for (int solves = 0; solves < 5000 && !result.Converged; solves++)
            result = solver.Solve(NoTime);
        Assert.True(result.Converged);
        Near.Equal(targets.SelectMany(Isotonic), solver.Solution, 1e-8);
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void A_point_that_nearly_meets_every_row_does_not_pass_if_it_is_far_from_the_set()
    {
        // The wedge |y| ≤ x / 10,000. The target misses its rows by 1e-7, and its tip by 1e-3.
        double[] target = [-1e-3, .. new double[199]];
        var wedge = Polyhedron.FromSparseRows(Box.Free(200), [([0, 1], [-1e-4, 1], 0), ([0, 1], [-1e-4, -1], 0)]);
        using var solver = new ViSolver(Towards(target), wedge, start: target);
        Assert.True(solver.Solve(new SolveOptions { Tolerance = 1e-6 }).Converged);
        Near.Equal(new double[200], solver.Solution, 1e-6);
        Near.Equal([5, 5], solver.Multipliers, 1e-5);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_solve_that_reaches_its_iteration_limit_is_measured(int iterations)
    {
        double[] target = Noisy(300, seed: 6), truth = Isotonic(target);
        using var solver = new ViSolver(Towards(target), Ascending(300));
        SolveResult result = solver.Solve(new SolveOptions { MaxIterations = iterations });
        Assert.Equal(solver.Solution.ToArray().Zip(truth, (x, y) => x - y).LargestMagnitude(), result.Error, 1e-10);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(400)]
    public void Emptiness_boundedness_and_linear_programs_are_decided_at_any_size(int size)
    {
        SparseRow[] chain = Chain(size);
        SparseRow floor = ([0], [-1], -2), ceiling = ([size - 1], [1], 3), sum = ([0, size - 1], [1, 1], 0);
        Polyhedron With(params SparseRow[] rows) => Polyhedron.FromSparseRows(Box.Free(size), [.. chain, .. rows]);

        Assert.Contains("empty", Assert.Throws<ArgumentException>(() => With(floor, ceiling with { Limit = 1.9 })).Message);
        Assert.False(With(floor).IsBounded);
        Assert.False(With(ceiling).IsBounded);
        Assert.False(Polyhedron.FromSparseRows(Box.Free(size), [], chain).IsBounded);
        Assert.True(Polyhedron.FromSparseRows(Box.Free(size), [], [.. chain, sum]).IsBounded);
        Assert.True(With(floor, ceiling).IsBounded);

        // The vertices step from 2 to 3 at some place.
        double[] cost = Uniform(new Random(7), size, -1, 1), vertex = new double[size];
        double least = Enumerable.Range(0, size + 1).Min(step => (2 * cost.Sum()) + cost[step..].Sum());
        With(floor, ceiling).MinimizeLinear(cost, vertex);
        Assert.Equal(least, cost.Zip(vertex, (c, x) => c * x).Sum(), 1e-7);

        cost[^1] = -size;
        using var unbounded = new ViSolver(new AffineOperator(Matrix<double>.Build.Sparse(size, size), cost), With(floor));
        Assert.Equal(SolveStatus.Infeasible, unbounded.Solve().Status);
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void Every_method_gives_the_multipliers_of_a_product_in_its_order()
    {
        var polyhedron = new Polyhedron(
            new Box([-1e20, -1e30], [1e20, 1e25]),
            [([0, 0], 1), ([4, 0], 4), ([1, 1], 1e20), ([1, 0], double.PositiveInfinity)],
            [([0, 0], 0), ([0, -0.5], 1)]);
        var set = new ProductSet(new Simplex(2), Box.Orthant(1), new HalfSpace([2], 2), new HalfSpace([0], 0), polyhedron);
        AffineOperator map = Towards([2, 1.5, -1, 4, 5, 3, 1]);
        Assert.False(polyhedron.IsBounded);
        foreach (Method method in Method.Fitting(map, set).Where(method => method is not AffineDoubleProjection))
        {
            using var solver = new ViSolver(map, set, method);
            Assert.True(solver.Solve().Converged, method.Name);
            Near.Equal([0.75, 0.25, 0, 1, 5, 1, -2], solver.Solution, 1e-7);
            Near.Equal([1.25, 1.5, 0, 0, 0.5, 0, 0, 0, -6], solver.Multipliers, 1e-7);
        }
    }

    [Fact]
    public void A_bad_row_is_refused_by_name()
    {
        static string Fault(SparseRow row, bool isEquation = false) => Assert.Throws<ArgumentException>(() =>
            Polyhedron.FromSparseRows(Box.Free(2), isEquation ? [] : [([], [], 0), row], isEquation ? [row] : [])).Message;

        Assert.StartsWith("inequalities[1].indices[0] is 2", Fault(([2], [1], 1)));
        Assert.StartsWith("inequalities[1] has 1 indices and 2 values", Fault(([0], [1, 2], 1)));
        Assert.StartsWith("inequalities[1].values[0] is not finite", Fault(([0], [double.NaN], 1)));
        Assert.StartsWith("inequalities[1].limit is not finite", Fault(([0], [1], double.NaN)));
        Assert.StartsWith("inequalities[1] is all zeros", Fault(([1, 1], [2, -2], -1)));
        Assert.StartsWith("equations[0] is all zeros", Fault(([], [], 1), isEquation: true));
        Assert.StartsWith("equations[0] has no limit", Fault(([0], [1], -1e20), isEquation: true));
        Assert.Equal(2, new Polyhedron(Box.Free(2), []).Dimension);
    }

    private static void SolvesColdAndWarm(int size)
    {
        double[] target = Noisy(size, seed: 1);
        using var solver = new ViSolver(Towards(target), Ascending(size));
        for (int round = 0; round < 3; round++)
        {
            Assert.True(solver.Solve().Converged);
            double[] truth = Isotonic(target), multipliers = new double[size - 1];
            double sum = 0;
            for (int i = 0; i < multipliers.Length; i++)
            {
                sum += target[i] - truth[i];
                multipliers[i] = sum / WeightOf(i);
            }

            Near.Equal(truth, solver.Solution, 1e-8);
            Near.Equal(multipliers, solver.Multipliers, 1e-8);
            Assert.Equal(0, solver.Solve().Iterations);
            target[size / 2] += 1;
            solver.Accepts([ViChange.Offset(size / 2, -target[size / 2])]);
        }
    }

    private static double WeightOf(int row) => 0.3 * (1 + (row % 7));

    private static SparseRow[] Chain(int size) =>
        [.. Enumerable.Range(0, size - 1).Select(i => (SparseRow)([i + 1, i], [-WeightOf(i), WeightOf(i)], 0))];

    private static Polyhedron Ascending(int size) => Polyhedron.FromSparseRows(Box.Free(size), Chain(size));

    private static double[] Noisy(int size, int seed) =>
        [.. Uniform(new Random(seed), size, -1, 1).Select((noise, i) => noise + (10.0 * i / size))];

    // F(x) = x − target.
    private static AffineOperator Towards(double[] target) =>
        new(Matrix<double>.Build.SparseIdentity(target.Length), [.. target.Select(value => -value)]);

    private static double[] Isotonic(double[] values)
    {
        var pools = new Stack<(double Sum, int Count)>();
        foreach (double value in values)
        {
            (double Sum, int Count) pool = (value, 1);
            while (pools.TryPeek(out (double Sum, int Count) last) && last.Sum / last.Count > pool.Sum / pool.Count)
                pool = (pool.Sum + last.Sum, pool.Count + pools.Pop().Count);
            pools.Push(pool);
        }

        return [.. pools.Reverse().SelectMany(pool => Enumerable.Repeat(pool.Sum / pool.Count, pool.Count))];
    }
}
