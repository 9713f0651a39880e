using MathNet.Numerics.LinearAlgebra;
using ViRealtime.Analysis;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Perf.Papers;
using ViRealtime.Sets;
using static ViRealtime.Perf.Papers.LinearProblems;
using static ViRealtime.Perf.Papers.NonlinearProblems;

namespace ViRealtime.Tests.Inequalities;

public class PaperTests
{
    [Theory]
    [InlineData("DetLCP", 100, 1e-3, 36)]
    [InlineData("DetLCP", 200, 1e-3, 42)]
    [InlineData("DetLCP", 300, 1e-3, 45)]
    [InlineData("Lemke", 100, 1e-2, 1057)]
    [InlineData("Lemke", 100, 1e-3, 1107)]
    public void Algorithm_2_1_takes_the_iterations_of_a_plain_version_and_within_3_those_of_Table_2(
        string name, int size, double tolerance, int published)
    {
        TestProblem problem = name == "Lemke" ? Lemke(size) : DetLcp(size);
        Counts run = problem.Euclidean(new AffineProjection(), tolerance);
        Assert.True(run.Converged, $"{run.Status}");
        Assert.Equal(PlainSolodovTseng.AffineProjection(problem, tolerance), run.Iterations);
        Assert.InRange(run.Iterations, published - 3, published + 3);
    }

    [Fact]
    public void Algorithm_2_1_comes_near_Table_1_only_with_the_costs_scaled()
    {
        Experiments.AffineRow scaled = Experiments.LinearPrograms(scaleCosts: true).First();
        Counts coarse = scaled.Problem.Euclidean(Experiments.ForLinearPrograms, 1e-2);
        Counts fine = scaled.Problem.Euclidean(Experiments.ForLinearPrograms, 1e-3);
        Counts printed = RanLp(100, 200).Euclidean(Experiments.ForLinearPrograms, 1e-2);
        Assert.True(coarse.Converged && fine.Converged && printed.Converged);
        Assert.InRange(coarse.Iterations, scaled.Coarse / 2, 2 * scaled.Coarse);
        Assert.InRange(fine.Iterations, scaled.Fine / 2, 2 * scaled.Fine);
        Assert.True(printed.Iterations > 40 * scaled.Coarse);
    }

    // Table 3 has 93 for Nash10 and 38 for Kojima–Shindo, which neither version reproduces.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Algorithm_3_2_takes_the_iterations_of_a_plain_version(bool printedStep)
    {
        foreach (TestProblem problem in new[] { Nash5, Nash10, KojimaShindo })
        {
            Counts run = problem.OnSimplex().Euclidean(new ModifiedProjection { PrintedStep = printedStep }, 1e-4);
            Assert.True(run.Converged, $"{problem.Name}: {run.Status}");
            Assert.Equal(PlainSolodovTseng.ModifiedProjection(problem, 1e-4, printedStep), run.Iterations);
        }
    }

    [Fact]
    public void Algorithm_3_2_takes_the_74_iterations_of_Table_3_on_Nash5() =>
        Assert.Equal(74, Nash5.OnSimplex().Euclidean(new ModifiedProjection(), 1e-4).Iterations);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void He_and_Liaos_ordering_and_ratios_hold(bool hard)
    {
        double Mean(Method method) => Experiments.Mean(seed => HeLiao(100, hard, seed), method, 1e-7);
        double[] means = [.. Experiments.HeLiaoMethods.Select(Mean)];
        (double kk, double m1, double m2, double both) = (means[0], means[1], means[2], means[3]);
        Assert.True(both < m1 && m1 < m2 && m2 < kk, string.Join(' ', means));
        Assert.True(m1 < 0.60 * kk && m2 < 0.80 * kk && both < 0.45 * kk, string.Join(' ', means));
    }

    [Fact]
    public void Projection_diverges_on_a_rotation_that_the_implicit_method_solves()
    {
        Assert.Equal(SolveStatus.Diverged, Rotation.Solve(new Projection(), 1e-8).Status);
        double[] afterOneStep = Rotation.Iterates(new Projection { Step = 0.5 }, 1)[1];
        Assert.Equal(Math.Sqrt(2 * 1.25), Vector<double>.Build.Dense(afterOneStep).L2Norm(), 1e-14);
        Assert.True(Rotation.Solve(new ProximalPoint(), 1e-8).Converged);
    }

    [Fact]
    public void Steepest_descent_cycles_at_p_1_and_contracts_by_p_below_it()
    {
        Assert.Equal([[1, 1], [1, -1], [-1, -1], [-1, 1], [1, 1]], Spiral(1).Iterates(new SteepestDescent(), 4));
        Assert.Equal(SolveStatus.Stalled, Spiral(1).Solve(new SteepestDescent(), 1e-8).Status);
        Near.Equal([0.5, -0.5], Spiral(0.5).Iterates(new SteepestDescent(), 1)[1], 1e-14);
        Assert.True(NeedsRowScaling.Solve(new SteepestDescent { Scaling = DiagonalScaling.Rows }, 1e-8).Converged);
    }

    [Fact]
    public void Frank_Wolfe_cycles_where_fictitious_play_converges()
    {
        Assert.Equal([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 0]], ThreeRoads.Iterates(new FrankWolfe(), 3));
        double side = Math.Sqrt(3) / 2;
        double[] corners = [.. Triangle.Iterates(new FrankWolfe(), 3).SelectMany(x => x)];
        Near.Equal([-side, 0.5, 0, -1, side, 0.5, -side, 0.5], corners, 1e-9);
        foreach (TestProblem problem in new[] { Triangle, ThreeRoads })
        {
            Assert.Equal(SolveStatus.Stalled, problem.Solve(new FrankWolfe(), 1e-2).Status);
            Assert.Equal(SolveStatus.Converged, problem.Solve(new FictitiousPlay(), 1e-2).Status);
        }
    }

    [Fact]
    public void Gauss_Newton_stays_at_1_where_Algorithm_2_reaches_2()
    {
        Counts plain = YamashitaFukushima.OnLargeBox().Solve(new DGap { Adaptive = false }, 1e-8, start: 1);
        Assert.Equal((SolveStatus.Stalled, 1), (plain.Status, plain.X[0]));
        foreach (Method method in new Method[] { new DGap(), new DGapRegularized(), new DGapDerivativeFree() })
            Assert.Equal(2, YamashitaFukushima.OnLargeBox().Solve(method, 1e-6, start: 1).X[0], 1e-6);
    }

    [Fact]
    public void The_matrix_analysis_matches_Hammond_and_Magnantis_examples()
    {
        MatrixAnalysis Of(double[,] m) => new(Matrix<double>.Build.DenseOfArray(m));
        MatrixAnalysis spiral = Of(new[,] { { 1, -0.3 }, { 0.3, 1 } });
        MatrixAnalysis second = Of(new[,] { { 2, 0, 0 }, { 0.99, 1, 0 }, { 0.99, 0, 1 } });
        MatrixAnalysis third = Of(new[,] { { 10, 0, 0 }, { 0.2, 1, 0 }, { 0.2, 0, 1 } });
        MatrixAnalysis rotation = Of(new double[,] { { 0, -1 }, { 1, 0 } });
        Assert.Equal(0.3, spiral.ContractionBound.Value, 1e-12);
        Assert.Equal(1, spiral.Modulus, 1e-12);
        Assert.True(spiral.PassesDominanceTest && !spiral.IsSymmetric);
        Assert.True(second is { IsMonotone: true, HasPositiveDefiniteSquare: false, ContractionBound: null });
        Assert.True(third is { PassesDominanceTest: false, PassesScaledDominanceTest: true });
        Assert.True(rotation is { IsMonotone: true, Modulus: 0 });
        Assert.False(Of(new[,] { { 1, 0.5 }, { 8, 10 } }).IsMonotone);
    }

    [Fact]
    public void Merit_functions_have_their_closed_forms()
    {
        // F(x) = 2x − 2 on [0, 4], at x = 3: F = 4, y_1 = 0, y_0.5 = 1, and the solution is 2 away.
        var merit = new Merit(new AffineOperator(new double[,] { { 2 } }, [-2]), Box.Uniform(1, 0, 4), [3]);
        Assert.Equal(3, merit.NaturalResidual());
        Assert.Equal(12, merit.Gap());
        Assert.Equal(7.5, merit.RegularizedGap(1));
        Assert.Equal(3.5, merit.DGap(1, 0.5));
        Assert.Equal(2, merit.ErrorBound(2));
    }

    // Each firm that produces has x³ + 3x = 14.
    [Fact]
    public void The_sparse_example_prints_the_closed_form()
    {
        var output = new StringWriter { NewLine = "\n" };
        Samples.SparseExample.Run(output);
        Assert.Equal("Converged: 2.000 of 10000\n", output.ToString());
    }

    [Fact]
    public void The_example_in_the_docs_is_this_code_and_prints_the_closed_form()
    {
        var output = new StringWriter { NewLine = "\n" };
        Samples.Example.Run(output);
        Assert.Equal("Converged: 35.000, 20.000\nConverged: 45.000, 30.000\n", output.ToString());

        string[] source = [.. File.ReadLines(Folders.Sample("vi/Example.cs")).Select(line => line.Trim())];
        string page = File.ReadAllText(Path.Combine(Folders.Repository, "docs/inequalities.md"));
        string example = page.Split("```csharp")[1].Split("```")[0];
        Assert.Contains("new ViSolver(", example);
        Assert.All(example.Split('\n'), line => Assert.Contains(line.Trim(), source));
    }
}
