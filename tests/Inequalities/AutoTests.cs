using MathNet.Numerics.LinearAlgebra;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Perf.Papers;
using ViRealtime.Sets;
using static ViRealtime.Perf.Papers.LinearProblems;

namespace ViRealtime.Tests.Inequalities;

public class AutoTests
{
    [Fact]
    public void It_solves_every_problem_of_the_papers_from_each_start()
    {
        Assert.All(Experiments.All, problem =>
        {
            for (int start = 0; start < Math.Max(1, problem.Starts.Length); start++)
                Solves(problem, start);
        });
        Near.Equal([0.5, 1 / 12.0, 5 / 12.0], Solves(NonlinearProblems.Mathiesen), 1e-7);
        Near.Equal([0, 0, 1, 2, 3], Solves(NonlinearProblems.Watson), 1e-7);
        Near.Equal([5, 9], Solves(TwoPersonGame), 1e-7);
        Near.Equal([7.4415467, 4.09781045, 2.59064375], Solves(NonlinearProblems.Nash10).AsSpan(0, 3), 1e-7);
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("whole")]
    [InlineData("rows and columns")]
    [InlineData("outputs")]
    [Trait("Category", "Kernel")]
    public void It_solves_singular_degenerate_and_badly_scaled_monotone_LCPs(string scaling)
    {
        Assert.All(Enumerable.Range(0, 150), seed =>
        {
            var random = new Random(seed);
            int size = random.Next(2, 45);

            // Whole numbers keep the planted point a solution exactly, though the matrix is singular.
            Matrix<double> e = Entries(random, size, random.Next(1, size + 1)).PointwiseRound();
            Matrix<double> k = Entries(random, size, size).PointwiseRound();
            Matrix<double> symmetric = (seed % 3 == 0 ? 0 : 1) * e.TransposeAndMultiply(e);
            Matrix<double> skew = (seed % 3 == 1 ? 0 : 1) * (k - k.Transpose());
            Matrix<double> m = symmetric + skew;
            double whole = scaling == "whole" ? Math.Pow(2, random.Next(-20, 21)) : 1;
            int Exponent() => scaling switch
            {
                "rows and columns" => random.Next(-10, 11),
                "outputs" => random.Next(-20, 21),
                _ => 0,
            };
            double[] d = [.. Enumerable.Range(0, size).Select(_ => Math.Pow(2, Exponent()))];
            m = m.MapIndexed((i, j, entry) => whole * d[i] * entry * d[j]);
            double unit = Math.Min(1, 64 / whole / (scaling == "outputs" ? d.Max() : 1));
            unit = Math.Pow(2, Math.Floor(Math.Log2(unit)));
            (double X, double Y) Solution(int i) => random.Next(3) switch
            {
                0 => (unit * random.Next(1, 5) / d[i], 0),
                1 => (0, unit * whole * d[i] * random.Next(1, 5)),
                _ => (0, 0),
            };
            Solves(Planted($"seed {seed}", m, Solution));
        });
    }

    [Fact]
    public void A_problem_with_no_solution_never_converges_and_ends_soon()
    {
        TestProblem[] problems =
        [
            Lcp("constant", Matrix<double>.Build.Dense(1, 1), [-1]),
            Lcp("singular", Matrix<double>.Build.DenseOfArray(new double[,] { { 1, -1 }, { -1, 1 } }), [-1, -1e-3]),
            Lcp("skew", Matrix<double>.Build.DenseOfArray(new double[,] { { 0, 1 }, { -1, 0 } }), [-1, -1]),
            Lcp("not monotone", Matrix<double>.Build.Dense(1, 1, -1), [-1]),
            new("half-space", new AffineOperator(new double[2, 2], [-1, 0]), () => new HalfSpace([0, 1], 1)),
            new("nonlinear", Operator.From(1, (x, f) => f[0] = -2 + Math.Tanh(x[0])), () => Box.Orthant(1)),
        ];
        foreach (TestProblem problem in problems)
        {
            IReadOnlyList<Method> methods = Method.Fitting(problem.Operator, problem.Set());
            Assert.NotEmpty(methods);
            foreach (Method method in methods)
            {
                Counts run = problem.Solve(method, 1e-8);
                Assert.True(
                    !run.Converged && run.Iterations < 50_000 && run.X.All(double.IsFinite),
                    $"{problem.Name}, {method.Name}: {run.Status}, {run.Iterations}");
            }
        }

        Assert.All(problems[..3], problem => Assert.Equal(SolveStatus.Infeasible, problem.Solve(new Auto(), 1e-8).Status));
    }

    [Fact]
    public void A_point_that_would_pass_only_by_rounding_is_not_converged()
    {
        // At x = 1 + 2⁻³⁰, F = x·x − (1 + 2⁻²⁹ − 2⁻³⁵) is 2⁻³⁵ + 2⁻⁶⁰, and the product's rounding loses the last term.
        double x = 1 + Math.ScaleB(1, -30), tolerance = Math.ScaleB(1, -35);
        var map = new AffineOperator(new[,] { { x } }, [-(1 + Math.ScaleB(1, -29) - tolerance)]);
        using var solver = new ViSolver(map, Box.Free(1), start: [x]);
        SolveResult result = solver.Solve(new SolveOptions { Tolerance = tolerance, MaxIterations = 0 });
        Assert.Equal((SolveStatus.IterationLimit, tolerance + Math.ScaleB(1, -60)), (result.Status, result.Error));
    }

    [Fact]
    public void A_failed_solve_does_not_spoil_the_next()
    {
        var map = new AffineOperator(new double[,] { { 1, -1 }, { -1, 1 } }, [-1, 2]);
        IReadOnlyList<Method> methods = Method.Fitting(map, Box.Orthant(2));
        Assert.NotEmpty(methods);
        foreach (Method method in methods)
        {
            using var solver = new ViSolver(map, Box.Orthant(2), method);
            solver.Accepts([ViChange.Offset(1, -1)]);
            Assert.False(solver.Solve().Converged);
            solver.Accepts([ViChange.Offset(1, 2)]);
            Assert.True(solver.Solve(new SolveOptions { Tolerance = 1e-2 }).Converged, method.Name);
            Near.Equal([1, 0], solver.Solution, 5e-2);
        }
    }

    [Fact]
    public void A_warm_solve_keeps_its_factorization_and_an_update_applies_whole_or_not_at_all()
    {
        TestProblem problem = HarkerPang(40, hard: true);
        using ViSolver solver = problem.Solver();
        solver.Solve();
        double[] before = solver.Solution.ToArray();
        int free = Array.IndexOf(before, before.Max());
        ViChange[] crossing = [ViChange.Offset(free, 0), ViChange.Upper(0, 1), ViChange.Lower(0, 2)];
        Assert.False(solver.TryUpdate(crossing, out Refusal refusal));
        Assert.Equal(("the bounds cross", 0), (refusal.Reason, solver.Solve().Iterations));

        Assert.True(solver.TryUpdate([ViChange.Offset(free, ((AffineOperator)problem.Operator).Offset[free] - 1e-3)], out _));
        Assert.Equal((1, 0), (solver.Solve().Iterations, solver.Work.Factorizations));
        Assert.True(solver.TryUpdate([ViChange.Upper(free, -1), ViChange.Lower(free, -1)], out _));
        Assert.True(solver.Solve().Converged);
        Assert.Equal(-1, solver.Solution[free]);
    }

    [Fact]
    public void Solves_with_no_time_add_up_to_convergence()
    {
        foreach (TestProblem problem in new[] { RanLcp(30, 0), NonlinearProblems.HeLiao(30, hard: true), MatrixGame(9, 12) })
        {
            using ViSolver solver = problem.Solver();
            SolveResult result;
            int solves = 0;
            do
            {
                result = solver.Solve(default, new CancellationToken(canceled: true));
                Assert.Equal(Residual(problem, solver.Solution.ToArray()), result.Error, 1e-9);
            }
            while (result.Status == SolveStatus.Deadline && ++solves < 1000);
            Assert.True(result.Converged && solves > 0, $"{problem.Name}: {result} after {solves}");
        }
    }

    [Fact]
    public void A_sparse_problem_too_large_for_a_dense_matrix_is_solved()
    {
        const int Size = 20_000;
        IEnumerable<(int, int, double)> entries =
            Enumerable.Range(0, Size).SelectMany(i => new[] { (i, i, 3.0), (i, (i + 1) % Size, -1) });
        Matrix<double> m = Matrix<double>.Build.SparseOfIndexed(Size, Size, entries);
        Near.Equal(Enumerable.Repeat(1.0, Size), Solves(Lcp("ring", m, TestProblem.Constant(Size, -2))), 1e-7);
    }

    private static double[] Solves(TestProblem problem, int start = 0)
    {
        Counts run = problem.Solve(new Auto(), 1e-8, start);
        Assert.True(
            run.Converged && run.Iterations < 2000,
            $"{problem.Name}, n = {problem.Size}, start {start}: {run.Status} after {run.Iterations}");
        Assert.InRange(Residual(problem, run.X), 0, 1.01e-8 + 1e-10);
        return run.X;
    }

    private static double Residual(TestProblem problem, double[] x)
    {
        var f = new double[x.Length];
        problem.Operator.Evaluate(x, f);
        double[] projected = [.. x.Zip(f, (position, value) => position - value)];
        problem.Set().Project(projected);
        return x.Zip(projected, (a, b) => a - b).LargestMagnitude();
    }
}
