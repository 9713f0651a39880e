using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra;
using ViRealtime.Methods;
using ViRealtime.Perf.Papers;
using static ViRealtime.Tests.Inequalities.BoxProblem;

namespace ViRealtime.Tests.Inequalities;

/// <summary><c>auto</c> and <c>newton</c> on large sparse problems, and the linear systems beneath them.</summary>
public class SparseNewtonTests
{
    private static readonly CancellationToken Cancelled = new(canceled: true);

    [Theory]
    [InlineData("auto")]
    [InlineData("newton")]
    public void An_obstacle_problem_needs_about_the_same_memory_for_each_unknown_at_any_size(string name)
    {
        foreach (int side in new[] { 20, 63, 65, 110 })
        {
            BoxProblem problem = Obstacle(side);
            using ViSolver solver = problem.Solver(Method.All.Single(method => method.Name == name));
            problem.IsSolvedBy(solver, 1e-10);
            Assert.InRange(solver.PooledBytes, 0, 2000 * problem.Size);
        }
    }

    [Fact]
    public void A_warm_solve_updates_its_factors_for_the_few_coordinates_that_change_sides()
    {
        BoxProblem problem = Obstacle(60);
        using ViSolver solver = problem.Solver();
        problem.IsSolvedBy(solver);
        double[] before = solver.Solution.ToArray();
        int free = Enumerable.Range(0, problem.Size).MaxBy(i => before[i] - problem.Lower[i]);
        problem.Lower[free] = before[free] + 1e-3;
        solver.Accepts([ViChange.Lower(free, problem.Lower[free])]);
        problem.IsSolvedBy(solver);
        Assert.Equal((problem.Lower[free], 0), (solver.Solution[free], solver.Work.Factorizations));
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("newton")]
    public void An_American_put_has_the_price_of_Brennan_and_Schwartzs_elimination(string name)
    {
        const int Size = 6000;
        double[] payoff = [.. Enumerable.Range(1, Size).Select(i => Math.Max(100 - (i * 300.0 / Size), 0))];
        double Down(int i) => 0.005 * (i + 1) * ((0.09 * (i + 1)) - 0.05);
        double Up(int i) => 0.005 * (i + 1) * ((0.09 * (i + 1)) + 0.05);
        double[] diagonal = [.. Enumerable.Range(0, Size).Select(i => 1.0005 + Down(i) + Up(i))];
        List<(int, int, double)> entries = [.. diagonal.Select((value, i) => (i, i, value))];
        for (int i = 1; i < Size; i++)
            entries.AddRange([(i, i - 1, -Down(i)), (i - 1, i, -Up(i - 1))]);
        var problem = new BoxProblem(entries, [.. payoff.Select(value => -value)], payoff, Filled(Size, Infinity));
        using ViSolver solver = problem.Solver(Method.All.Single(method => method.Name == name));
        problem.IsSolvedBy(solver);

        // Eliminate from the top, and then substitute upwards from the side where the put is exercised.
        double[] price = [.. payoff];
        for (int i = Size - 2; i >= 0; i--)
        {
            diagonal[i] -= Up(i) * Down(i + 1) / diagonal[i + 1];
            price[i] += Up(i) * price[i + 1] / diagonal[i + 1];
        }

        for (int i = 0; i < Size; i++)
            price[i] = Math.Max(payoff[i], (price[i] + (i > 0 ? Down(i) * price[i - 1] : 0)) / diagonal[i]);
        Near.Equal(price, solver.Solution, 1e-7);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Kernel")]
    public void Equations_that_are_far_from_monotone_have_MathNets_solution(bool isSymmetric)
    {
        Assert.All(Enumerable.Range(0, 10), seed =>
        {
            // A chain of equations in shuffled order has no diagonal. So has its symmetric double, [0 Aᵀ; A 0].
            var random = new Random(seed);
            int half = random.Next(40, 80);
            int[] rows = [.. Enumerable.Range(0, half)];
            random.Shuffle(rows);
            List<(int Row, int Column, double Value)> entries =
                [.. rows.SelectMany((row, i) => new[] { (row, i, 2 + random.NextDouble()), (row, (i + 1) % half, -1.0) })];
            var below = entries.ConvertAll(e => e with { Row = half + e.Row });
            if (isSymmetric)
                entries = [.. below, .. below.Select(e => (e.Column, e.Row, e.Value))];
            int size = isSymmetric ? 2 * half : half;
            double[] offset = LinearProblems.Uniform(random, size, -1, 1);
            var problem = new BoxProblem(entries, offset, Filled(size, -Infinity), Filled(size, Infinity));
            using ViSolver solver = problem.Solver();
            problem.IsSolvedBy(solver, 1e-10);
            Matrix<double> matrix = Matrix<double>.Build.DenseOfIndexed(size, size, entries);
            Near.Equal(matrix.Solve(-Vector<double>.Build.Dense(offset)), solver.Solution, 1e-9);
        });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Kernel")]
    public void A_system_has_MathNets_solution_as_coordinates_come_and_go(bool isSymmetric)
    {
        var random = new Random(3);
        BoxProblem grid = Obstacle(14);
        var entries = grid.Entries.ConvertAll(e => (e.Row, e.Column, isSymmetric || e.Row <= e.Column ? e.Value : 0.5));
        using ViSolver solver = (grid with { Entries = entries }).Solver(new Projection());
        solver.Problem.BeginSolve(1e-12, new TimeBudget(null, default), isResumed: false);
        NewtonSystem system = Assert.IsType<SparseNewtonSystem>(NewtonSystem.For(solver.Problem));
        system.IsKept.Span.Fill(true);
        system.Pose(this, isKeptNew: true);
        const int Steps = 50;
        for (int step = 0; step < Steps; step++)
        {
            // The same few coordinates are dropped and added again and again.
            system.Toggle(7 * random.Next(12));
            double[] right = LinearProblems.Uniform(random, grid.Size, -1, 1);
            right.CopyTo(system.Right);
            system.Ask(Refinement.None);
            Assert.Equal(FactorStatus.Done, system.Solve());
            if (step % 10 < 9)
                continue;

            bool[] isKept = system.IsKept.Span.ToArray();
            Matrix<double> matrix = Matrix<double>.Build.DenseOfIndexed(grid.Size, grid.Size, entries)
                .MapIndexed((i, j, value) => isKept[i] ? value : i == j ? 1 : 0, Zeros.Include);
            Vector<double> expected = matrix.Solve(Vector<double>.Build.Dense(grid.Size, i => isKept[i] ? right[i] : 0));
            Near.Equal(expected, system.Solution.Slice(0, grid.Size), 1e-6);
        }

        Assert.Equal(2, solver.Work.Factorizations);
    }

    [Fact]
    public void Solves_with_no_time_pause_within_a_factorization_and_add_up()
    {
        BoxProblem problem = Obstacle(120);
        TestProblem dense = LinearProblems.HarkerPang(400, hard: true);
        foreach (Func<ViSolver> create in new Func<ViSolver>[] { () => problem.Solver(), () => dense.Solver() })
        {
            using ViSolver whole = create(), pieces = create();
            Assert.True(whole.Solve().Converged);
            int solves = 0;
            long factorizations = 0;
            for (SolveResult result = default; !result.Converged; solves++)
            {
                result = pieces.Solve(default, Cancelled);
                Assert.True(result.Status is SolveStatus.Converged or SolveStatus.Deadline && solves < 5000, $"{result}");
                factorizations += pieces.Work.Factorizations;
            }

            Assert.Equal(whole.Solution.ToArray(), pieces.Solution.ToArray());
            Assert.Equal(whole.Work.Factorizations, factorizations);
            Assert.True(solves > 2 * factorizations, $"{solves} solves for {factorizations} factorizations");
        }
    }

    [Fact]
    public void A_change_during_any_pause_is_solved_for()
    {
        for (int pauses = 1; pauses < 60; pauses += 7)
        {
            BoxProblem problem = Obstacle(90);
            using ViSolver solver = problem.Solver();
            for (int i = 0; i < pauses; i++)
                solver.Solve(default, Cancelled);
            problem.Offset[4000] = -0.5;
            problem.Upper[4001] = problem.Lower[4001];
            solver.Accepts([ViChange.Offset(4000, -0.5), ViChange.Upper(4001, problem.Upper[4001])]);
            problem.IsSolvedBy(solver);
        }
    }

    [Fact]
    public void A_restart_gives_the_bits_of_a_new_solver()
    {
        BoxProblem problem = Obstacle(100);
        using ViSolver solver = problem.Solver();
        double[] start = solver.Solution.ToArray();
        SolveResult first = solver.Solve();
        (double[] x, WorkCounts work) = (solver.Solution.ToArray(), solver.Work);
        solver.Restart(start);
        Assert.Equal((first, work), (solver.Solve(), solver.Work));
        Assert.Equal(x, solver.Solution.ToArray());
    }

    [Fact]
    public void A_well_conditioned_problem_is_not_factored_if_that_is_costly()
    {
        // Random couplings fill the factors almost completely.
        const int Size = 4000;
        var random = new Random(1);
        List<(int, int, double)> entries = [.. Enumerable.Range(0, Size).Select(i => (i, i, 8.0))];
        entries.AddRange(Enumerable.Range(0, 6 * Size).Select(k => (k / 6, random.Next(Size), random.NextDouble() - 0.5)));
        double[] offset = LinearProblems.Uniform(random, Size, -1, 1);
        var problem = new BoxProblem(entries, offset, Filled(Size, 0), Filled(Size, Infinity));
        using ViSolver solver = problem.Solver();
        problem.IsSolvedBy(solver);
        Assert.Equal(0, solver.Work.Factorizations);
    }
}
