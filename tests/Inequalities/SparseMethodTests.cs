using MathNet.Numerics.LinearAlgebra;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Perf.Papers;
using ViRealtime.Sets;

namespace ViRealtime.Tests.Inequalities;

public class SparseMethodTests
{
    private static readonly SolveOptions NoTime = new() { Deadline = TimeSpan.Zero };

    private static readonly Dictionary<string, Method> Methods = new()
    {
        ["d-gap"] = new DGap(),
        ["d-gap-regularized"] = new DGapRegularized(),
        ["full"] = new ModifiedProjection { Scaling = Scaling.Full },
        ["diagonal"] = new ModifiedProjection { Scaling = Scaling.Diagonal },
        ["steepest-descent"] = new SteepestDescent { Scaling = DiagonalScaling.Rows },
    };

    public static TheoryData<string> Names => [.. Methods.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_pattern_leads_to_the_solution_that_a_dense_jacobian_does(string name)
    {
        Method method = Methods[name];
        foreach (bool hasDenseRow in new[] { false, true })
        {
            var chain = new Chain(100, hasDenseRow);
            using var dense = new ViSolver(Operator.From(100, chain.Evaluate), SetFor(method, 100), method);
            using var sparse = new ViSolver(chain, SetFor(method, 100), method);
            SolveResult expected = dense.Solve(), result = SolveWithoutAllocating(sparse);
            Assert.True(expected.Converged && result.Converged, $"{expected}, {result}");
            Near.Equal(dense.Solution.ToArray(), sparse.Solution, 1e-7);
            Assert.True(sparse.PooledBytes < dense.PooledBytes);
            if (method is not DGapMethod)
                Assert.InRange(result.Iterations, expected.Iterations - 1, expected.Iterations + 1);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_pattern_lifts_the_limit_on_size_and_memory_stays_linear(string name)
    {
        const int Size = 5000;
        Method method = Methods[name];
        var chain = new Chain(Size, HasDenseRow: false);
        IOperator undeclared = Operator.From(Size, chain.Evaluate);
        var error = Assert.Throws<ArgumentException>(() => new ViSolver(undeclared, SetFor(method, Size), method));
        Assert.Contains("declared pattern", error.Message);

        using var solver = new ViSolver(chain, SetFor(method, Size), method);
        Assert.True(SolveWithoutAllocating(solver).Converged);
        Assert.InRange(solver.PooledBytes, 0, 1500 * Size);
    }

    [Theory]
    [InlineData("d-gap", 150, false)]
    [InlineData("d-gap", 20_000, true)]
    [InlineData("d-gap-regularized", 150, false)]
    [InlineData("d-gap-regularized", 20_000, true)]
    [InlineData("full", 300, false)]
    [InlineData("full", 20_000, true)]
    [InlineData("diagonal", 1100, false)]
    [InlineData("steepest-descent", 20_000, true)]
    [InlineData("prediction-correction", 70_000, false)]
    [InlineData("projection", 20_000, false)]
    public void Solves_with_no_time_add_up_to_the_solve_without_a_deadline(string name, int size, bool isDeclared)
    {
        Method method = Named(name);
        var chain = new Chain(size, HasDenseRow: false);
        using var solver = new ViSolver(isDeclared ? chain : Operator.From(size, chain.Evaluate), SetFor(method, size), method);
        double[] start = solver.Solution.ToArray();
        SolveResult whole = solver.Solve();
        double[] expected = solver.Solution.ToArray();
        long factorizations = solver.Work.Factorizations;

        solver.Restart(start);
        int iterations = 0, pauses = 0;
        SolveResult part;
        do
        {
            part = solver.Solve(NoTime);
            iterations += part.Iterations;
            pauses += part.Iterations == 0 ? 1 : 0;
            factorizations -= solver.Work.Factorizations;
        }
        while (part.Status == SolveStatus.Deadline && pauses < 10_000);
        Assert.True(whole.Converged && part.Converged && pauses > 0, $"{whole}, {part}, {pauses} pauses");
        Assert.Equal((whole.Iterations, 0), (iterations, factorizations));
        Assert.Equal(expected, solver.Solution.ToArray());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_change_after_a_pause_is_solved_for(string name)
    {
        Method method = Methods[name];
        using var solver = new ViSolver(new Chain(20_000, HasDenseRow: false), SetFor(method, 20_000), method);
        Assert.Equal(SolveStatus.Deadline, solver.Solve(NoTime).Status);
        solver.GetOperator<Chain>().Load = 3;
        Assert.True(solver.Solve(new SolveOptions { Tolerance = 1e-4 }).Converged);
        Assert.InRange(Residual(solver.GetOperator<Chain>(), SetFor(method, 20_000), solver.Solution), 0, 1e-4);
    }

    [Fact]
    public void A_dense_row_does_not_fill_the_factor()
    {
        const int Size = 6000;
        Matrix<double> m = Matrix<double>.Build.SparseOfIndexed(
            Size, Size, new Chain(Size, HasDenseRow: true).JacobianPattern.Distinct()
                .Select(at => (at.Row, at.Column, at.Row == at.Column ? 4 : at.Row == 0 ? 0.01 : -1)));
        var map = new AffineOperator(m, [.. Enumerable.Range(0, Size).Select(i => Math.Sin(i))]);
        Assert.Contains(new DGap(), Method.Fitting(map, Box.Orthant(Size)));
        foreach (Method method in new Method[] { new DGap(), new AffineProjection { Scaling = Scaling.Full } })
        {
            using var solver = new ViSolver(map, Box.Orthant(Size), method);
            Assert.True(SolveWithoutAllocating(solver).Converged);
            Assert.InRange(Residual(map, Box.Orthant(Size), solver.Solution), 0, 1e-8);
            Assert.InRange(solver.PooledBytes, 0, 1500 * Size);
        }
    }

    [Fact]
    public void A_sparse_scaling_of_any_size_is_checked_and_used()
    {
        const int Size = 5000;
        static Matrix<double> Tridiagonal(double below, double diagonal, double above) => Matrix<double>.Build.SparseOfIndexed(
            Size, Size, new Chain(Size, HasDenseRow: false).JacobianPattern
                .Select(at => (at.Row, at.Column, at.Row == at.Column ? diagonal : at.Row > at.Column ? below : above)));
        Assert.Contains("symmetric", Assert.Throws<ArgumentException>(() => Scaling.Of(Tridiagonal(1, 4, -1))).Message);
        Assert.Contains("definite", Assert.Throws<ArgumentException>(() => Scaling.Of(Tridiagonal(1, 1.9, 1))).Message);

        // Without bounds, P = (I + Mᵀ)·M points the first step at the solution.
        Matrix<double> m = Tridiagonal(-1, 3, -1);
        var method = new AffineProjection { Scaling = Scaling.Of(m + (m * m)), PriorScaling = false };
        Vector<double> x = Vector<double>.Build.Dense(Size, i => Math.Sin(i * i));
        using var solver = new ViSolver(new AffineOperator(m, (-m * x).ToArray()), Box.Free(Size), method);
        solver.Solve(new SolveOptions { MaxIterations = 1 });
        double length = solver.Solution[1] / x[1];
        Assert.InRange(length, 0.5, 1);
        Near.Equal(length * x, solver.Solution, 1e-12);
    }

    // Each row's random entries leave no order that keeps the factor sparse.
    [Fact]
    public void A_factor_that_is_too_large_is_refused_by_name()
    {
        const int Size = 60_000;
        var random = new Random(1);
        IEnumerable<(int, int)> pattern = Enumerable.Range(0, 5 * Size).Select(k => (k / 5, random.Next(Size)));
        IOperator map = Operator.From(Size, (_, _) => { }, pattern, values: null);
        var error = Assert.Throws<ArgumentException>(() => new ViSolver(map, Box.Free(Size), new DGap()));
        Assert.StartsWith("d-gap needs to factor a matrix that would be too large", error.Message);
        Assert.DoesNotContain(Method.Fitting(map, Box.Free(Size)), method => method is Newton or DGap or DGapRegularized);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_pattern_that_lacks_entries_never_gives_a_false_solution(string name)
    {
        var chain = new Chain(30, HasDenseRow: false);
        Box set = SetFor(Methods[name], 30);
        using var solver = new ViSolver(Operator.From(30, chain.Evaluate, [(0, 0), (7, 8)], null), set, Methods[name]);
        SolveResult result = solver.Solve(new SolveOptions { MaxIterations = 300 });
        Assert.Equal(Residual(chain, set, solver.Solution), result.Error, 1e-12);
        Assert.Equal(result.Error <= 1e-8, result.Converged);
    }

    [Theory]
    [InlineData("d-gap", 0, true)]
    [InlineData("d-gap", 10, false)]
    [InlineData("auto", 0, false)]
    [InlineData("auto", 10, true)]
    [InlineData("newton", 0, true)]
    [InlineData("newton", 10, false)]
    public void Bratus_problem_with_10000_unknowns_is_solved_without_allocating(string name, double convection, bool hasValues)
    {
        const int Side = 100;
        var bratu = new ObstacleBratu(Side, convection);
        Method method = Named(name);
        using var solver = new ViSolver(hasValues ? bratu : bratu.WithoutValues(), bratu.Set, method);
        SolveResult result = SolveWithoutAllocating(solver);
        Assert.True(result.Converged, $"{result}");
        Assert.InRange(solver.PooledBytes, 0, 64 << 20);

        double[] solution = solver.Solution.ToArray();
        double U(int x, int y) => x is < 0 or >= Side || y is < 0 or >= Side ? 0 : solution[(y * Side) + x];
        const double H = 1.0 / (Side + 1);
        for (int i = 0; i < solution.Length; i++)
        {
            (int y, int x) = Math.DivRem(i, Side);
            double laplacian = (U(x - 1, y) + U(x + 1, y) + U(x, y - 1) + U(x, y + 1) - (4 * U(x, y))) / (H * H);
            double imbalance = -laplacian + (convection * (U(x, y) - U(x - 1, y)) / H) - (6 * Math.Exp(U(x, y)));
            Assert.InRange(Math.Max(H * H * imbalance, U(x, y) - ObstacleBratu.Ceiling), -1.001e-8, 1.001e-8);
        }

        Assert.InRange(solution.Count(u => u > ObstacleBratu.Ceiling - 1e-8), 100, 5000);
    }

    private static Method Named(string name) =>
        Methods.GetValueOrDefault(name) ?? Method.All.Single(method => method.Name == name);

    private static Box SetFor(Method method, int size) => method is SteepestDescent ? Box.Free(size) : Box.Uniform(size, 0, 0.4);

    private static SolveResult SolveWithoutAllocating(ViSolver solver)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        SolveResult result = solver.Solve();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        return result;
    }

    private static double Residual(IOperator map, Box box, ReadOnlySpan<double> solution)
    {
        double[] x = solution.ToArray(), f = new double[x.Length];
        map.Evaluate(x, f);
        double[] projected = [.. x.Zip(f, (position, value) => position - value)];
        box.Project(projected);
        return x.Zip(projected, (a, b) => Math.Abs(a - b)).Max();
    }

    /// <summary>A strongly monotone F whose Jacobian is tridiagonal and not symmetric, and may have a dense first row.</summary>
    private record struct Chain(int Dimension, bool HasDenseRow) : ISparseOperator
    {
        public double Load { get; set; } = 2;

        public readonly IEnumerable<(int Row, int Column)> JacobianPattern
        {
            get
            {
                for (int i = 0; i < Dimension; i++)
                {
                    for (int j = Math.Max(i - 1, 0); j <= Math.Min(i + 1, Dimension - 1); j++)
                        yield return (i, j);
                    if (HasDenseRow)
                        yield return (0, i);
                }
            }
        }

        public readonly void Evaluate(ReadOnlySpan<double> x, Span<double> f)
        {
            for (int i = 0; i < x.Length; i++)
            {
                f[i] += (4 * x[i]) + (0.2 * x[i] * x[i] * x[i]) - (Load * ((i % 7) - 2) / 4);
                f[i] -= (i > 0 ? x[i - 1] : 0) + (i + 1 < x.Length ? 0.5 * x[i + 1] : 0);
                if (HasDenseRow)
                    f[0] -= 0.03 * x[i];
            }
        }
    }
}
