using static ViRealtime.Tests.Inequalities.BoxProblem;

namespace ViRealtime.Tests.Inequalities;

/// <summary>The optimality conditions of linear and quadratic programs, under <c>auto</c>.</summary>
public class ProgramTests
{
    private static readonly SolveOptions Short = new() { MaxIterations = 500 };

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1 << 20, 1)]
    [InlineData(1, 1 << 20)]
    [InlineData(1 << 16, 1.0 / (1 << 16))]
    [Trait("Category", "Kernel")]
    public void A_degenerate_program_is_solved_whatever_the_sizes_of_its_variables_and_costs(double primal, double dual)
    {
        Assert.All(Enumerable.Range(0, 24), seed =>
        {
            var random = new Random(seed);
            BoxProblem problem = Planted(random, primal, dual, isLinear: seed % 2 == 0).Problem.Disguised(random, 3);
            using ViSolver solver = problem.Solver();
            problem.IsSolvedBy(solver, 1e-6);
            Assert.InRange(solver.Work.Factorizations, 1, 70);
        });
    }

    [Theory]
    [InlineData(1e10)]
    [InlineData(1e20)]
    [InlineData(1e30)]
    public void A_huge_bound_or_limit_that_stands_for_none_changes_nothing(double huge)
    {
        Assert.All(Enumerable.Range(0, 20), seed =>
        {
            (BoxProblem plain, double[] x) = Planted(new Random(seed), primal: 1, dual: 1);
            int idle = plain.Size;
            BoxProblem problem = new(
                [.. plain.Entries, .. Enumerable.Range(0, x.Length).SelectMany(i => new[] { (i, idle, 1.0), (idle, i, -1.0) })],
                [.. plain.Offset, huge],
                [.. plain.Lower.Select(bound => Math.Max(bound, -huge)), 0],
                [.. plain.Upper.Select(bound => Math.Min(bound, huge)), huge]);
            using ViSolver solver = problem.Solver();
            problem.IsSolvedBy(solver, 1e-6);
            double Cost(double[] point) => x.Select((_, i) => plain.Offset[i] * point[i]).Sum();
            Assert.Equal(Cost(x), Cost(solver.Solution.ToArray()), 1e-3);
        });
    }

    [Theory]
    [InlineData(1e9)]
    [InlineData(1e16)]
    [InlineData(1e20)]
    public void Huge_costs_on_unused_variables_and_huge_limits_on_slack_rows_change_nothing(double huge)
    {
        Assert.All(Enumerable.Range(0, 20), seed =>
        {
            (BoxProblem problem, double[] x) = Planted(new Random(seed), primal: 1, dual: 1);
            double Cost(double[] point) => x.Select((_, i) => problem.Offset[i] * point[i]).Sum();
            double optimum = Cost(x);
            for (int i = 0; i < problem.Size; i++)
            {
                double used = problem.Entries.Where(e => e.Row == i && e.Column < x.Length).Sum(e => e.Value * x[e.Column]);
                if (i < x.Length ? x[i] == 0 && i % 3 == 0 : problem.Offset[i] + used > 0)
                    problem.Offset[i] = huge;
            }

            using ViSolver solver = problem.Solver();
            problem.IsSolvedBy(solver);
            Assert.InRange(solver.Work.Factorizations, 1, 50);
            Assert.Equal(optimum, Cost(solver.Solution.ToArray()), 1e-5);
        });
    }

    [Fact]
    public void A_huge_cost_is_paid_if_there_is_no_other_way()
    {
        BoxProblem problem = Transport(new Random(1), 6, 8, spare: 0.2, hasEquations: false);
        int[] toFirstSink = [.. Enumerable.Range(0, 6).Select(source => 8 * source)];
        foreach (int route in toFirstSink)
            problem.Offset[route] *= 1e7;
        using ViSolver solver = problem.Solver();
        problem.IsSolvedBy(solver, 1e-6);
        Assert.Equal(-problem.Offset[(6 * 8) + 6], toFirstSink.Sum(route => solver.Solution[route]), 1e-6);
    }

    [Fact]
    public void A_growth_model_with_no_right_sides_and_large_capacities_has_the_optimum_that_HiGHS_finds()
    {
        using var scratch = new Scratch();
        string model = Folders.Case("solvers/growth.json");
        Assert.Equal(0, Virealtime.Run("solve", model, "--out", scratch["out.json"]).Code);
        static IEnumerable<double> Numbers(string path, string name) =>
            System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(path))[name].AsArray().Select(node => (double)node);
        double objective = Numbers(model, "offset").Zip(Numbers(scratch["out.json"], "x"), (cost, x) => cost * x).Take(80).Sum();
        Assert.Equal(-19025241.986874, objective, 1e-4);
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void A_stream_of_changes_is_solved_warm_with_few_factorizations()
    {
        long cold = 0, warm = 0;
        const int Changes = 10;
        Assert.All(Enumerable.Range(0, 16), seed =>
        {
            var random = new Random(seed);
            BoxProblem problem = Transport(random, 5 + seed, 20, spare: 0.2, hasEquations: seed % 2 == 0);
            using ViSolver solver = problem.Solver();
            problem.IsSolvedBy(solver);
            cold += solver.Work.Factorizations;
            for (int step = 0; step < Changes; step++)
            {
                int changed = random.Next(problem.Size), bounded = random.Next(20);
                problem.Offset[changed] *= 0.9 + (0.2 * random.NextDouble());
                problem.Upper[bounded] = step % 2 == 0 ? solver.Solution[bounded] / 2 : Infinity;
                solver.Accepts([ViChange.Offset(changed, problem.Offset[changed])]);
                solver.Accepts([ViChange.Upper(bounded, problem.Upper[bounded])]);
                problem.IsSolvedBy(solver);
                warm += solver.Work.Factorizations;
            }
        });
        Assert.InRange(warm, 1, cold * Changes / 8);
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void Demand_above_the_supply_is_infeasible_and_the_next_good_update_is_solved()
    {
        Assert.All(Enumerable.Range(0, 40), seed =>
        {
            var random = new Random(seed);
            (int sources, int sinks) = seed < 20 ? (2, 3) : (random.Next(2, 15), random.Next(2, 15));
            double shortfall = Math.Pow(10, -4 * random.NextDouble()) / 2;
            BoxProblem problem = Transport(random, sources, sinks, -shortfall, hasEquations: seed % 2 == 0);
            using ViSolver solver = problem.Solver();
            Assert.Equal(SolveStatus.Infeasible, SolveWithoutAllocating(solver, Short).Status);

            // With exactly enough there is no point inside the constraints, and the multipliers are unbounded.
            int firstSupply = sources * sinks;
            problem.Offset[firstSupply] -= problem.Offset[firstSupply..].Sum();
            solver.Accepts([ViChange.Offset(firstSupply, problem.Offset[firstSupply])]);
            problem.IsSolvedBy(solver);
        });
        Assert.Contains("infeasible", Virealtime.Run("solve", Folders.Case("solvers/short-supply.json"), "--json").Output);
    }

    [Fact]
    public void A_program_that_must_beat_its_optimum_or_is_unbounded_is_infeasible()
    {
        Assert.All(Enumerable.Range(0, 30), seed =>
        {
            var random = new Random(seed);
            (BoxProblem plain, double[] x) = Planted(random, primal: 1, dual: 1);
            int added = plain.Size;
            double optimum = x.Select((value, i) => plain.Offset[i] * value).Sum();
            BoxProblem With(IEnumerable<(int, double)> terms, double offset) => new(
                [.. plain.Entries, .. terms.SelectMany(t => new[] { (t.Item1, added, t.Item2), (added, t.Item1, -t.Item2) })],
                [.. plain.Offset, offset],
                [.. plain.Lower, 0],
                [.. plain.Upper, Infinity]);

            // A row that asks for a lower cost, and a variable with a negative cost that only loosens the inequalities.
            BoxProblem cut = With(x.Select((_, i) => (i, plain.Offset[i])), optimum - 0.1);
            IEnumerable<int> inequalities = Enumerable.Range(x.Length, added - x.Length).Where(i => plain.Lower[i] == 0);
            BoxProblem open = With(inequalities.Select(i => (i, 1.0)), -1);
            foreach (BoxProblem problem in new[] { cut, open })
            {
                using ViSolver solver = problem.Disguised(random, mostDoublings: 3).Solver();
                Assert.Equal(SolveStatus.Infeasible, SolveWithoutAllocating(solver, Short).Status);
            }
        });
    }

    // Ships from sources to sinks at least cost. The supply exceeds the demand by a share of it.
    private static BoxProblem Transport(Random random, int sources, int sinks, double spare, bool hasEquations)
    {
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => 1 + (9 * random.NextDouble()))];
        double[] supply = Draw(sources), demand = Draw(sinks);
        double scale = (1 + spare) * demand.Sum() / supply.Sum();
        ((int, double)[], double, bool)[] rows =
        [
            .. supply.Select((s, i) =>
                (Enumerable.Range(0, sinks).Select(j => ((i * sinks) + j, 1.0)).ToArray(), scale * s, false)),
            .. demand.Select((d, j) =>
                (Enumerable.Range(0, sources).Select(i => ((i * sinks) + j, -1.0)).ToArray(), -d, hasEquations)),
        ];
        int routes = sources * sinks;
        return OfProgram([], Draw(routes), rows, Filled(routes, 0), Filled(routes, Infinity));
    }

    // A sparse program around a known solution of whole numbers, at which many constraints hold with no multiplier.
    private static (BoxProblem Problem, double[] X) Planted(Random random, double primal, double dual, bool isLinear = true)
    {
        int size = random.Next(10, 120);
        double[] x = [.. Enumerable.Range(0, size).Select(_ => primal * Math.Max(0, random.Next(-4, 9)))];
        double[] upper = [.. x.Select(value => random.Next(3) == 0 ? value + (primal * random.Next(3)) : Infinity)];
        double[] costs =
            [.. x.Select((value, i) => dual * random.Next(3) * ((value == 0 ? 1 : 0) - (value == upper[i] ? 1 : 0)))];
        List<(int, int, double)> hessian = [];
        for (int i = 0; i < size && !isLinear; i += 3)
        {
            hessian.Add((i, i, dual / primal));
            costs[i] -= dual / primal * x[i];
        }

        List<((int, double)[], double, bool)> rows = [];
        for (int k = random.Next(size / 3, size); k > 0; k--)
        {
            (int Column, double Value)[] terms =
                [.. Enumerable.Range(0, 4).Select(_ => (random.Next(size), (double)random.Next(-5, 6)))];
            bool isEquation = random.Next(3) == 0, isActive = isEquation || random.Next(3) > 0;
            double multiplier = isActive ? dual * random.Next(isEquation ? -3 : 0, 4) : 0;
            foreach ((int column, double value) in terms)
                costs[column] -= multiplier * value;
            rows.Add((terms, terms.Sum(term => term.Value * x[term.Column]) + (isActive ? 0 : primal), isEquation));
        }

        return (OfProgram(hessian, costs, rows, Filled(size, 0), upper), x);
    }
}
