using System.CommandLine;
using ViRealtime.Methods;
using static ViRealtime.Perf.Measure;
using static ViRealtime.Perf.Papers.Experiments;
using static ViRealtime.Perf.Papers.LinearProblems;

namespace ViRealtime.Perf.Papers;

/// <summary>Runs the papers' experiments, and prints our counts beside theirs as Markdown tables.</summary>
internal static class PaperReport
{
    public static Command Command()
    {
        var command = new Command("papers", "Reproduce the experiments of the five papers");
        command.SetAction(_ =>
        {
            AffineTable("Linear program", LinearPrograms(scaleCosts: false), ForLinearPrograms);
            AffineTable("Linear program, costs scaled", LinearPrograms(scaleCosts: true), ForLinearPrograms);
            AffineTable("LCP", Lcps, new AffineProjection());
            ConstrainedTable();
            HeLiaoTable();
            LimitedMemoryTable();
            GameTable();
            DGapTables();
            FailureTable();
        });
        return command;
    }

    private static void AffineTable(string title, IEnumerable<AffineRow> rows, Method method)
    {
        Header(
            title, "Unknowns",
            "Algorithm 2.1 to 1e-2, paper", "Algorithm 2.1 to 1e-2, ours",
            "Algorithm 2.1 to 1e-3, paper", "Algorithm 2.1 to 1e-3, ours",
            "Extragradient to 1e-3, paper", "Extragradient to 1e-3, ours");
        foreach (AffineRow row in rows)
        {
            TestProblem problem = row.Problem;
            Row(
                problem.Name, problem.Size,
                row.Coarse, problem.Euclidean(method, 1e-2),
                row.Fine, problem.Euclidean(method, 1e-3),
                row.Extragradient is { } count ? count : "none", problem.Euclidean(new Extragradient(), 1e-3));
        }
    }

    private static void ConstrainedTable()
    {
        Header(
            "Constrained problem", "Start",
            "Algorithm 3.2, paper", "Algorithm 3.2, ours", "Algorithm 3.2, ours with the printed step",
            "Extragradient, paper", "Extragradient, ours");
        foreach ((TestProblem problem, (int Modified, int Extragradient)[] paper) in Constrained)
        {
            for (int start = 0; start < paper.Length; start++)
            {
                Counts Run(Method method) => problem.Euclidean(method, 1e-4, start);
                Row(
                    problem.Name, start == 0 ? "first" : "second",
                    paper[start].Modified, Run(new ModifiedProjection()), Run(new ModifiedProjection { PrintedStep = true }),
                    paper[start].Extragradient, Run(new Extragradient()));
            }
        }
    }

    private static void HeLiaoTable()
    {
        Header(
            "He–Liao NCP", "Unknowns", "Method", "Iterations, paper", "Iterations, ours",
            "Ratio to KK, paper", "Ratio to KK, ours");
        foreach ((bool hard, int size, int[] paper) in HeLiaoProblems)
        {
            TestProblem[] problems = [.. Enumerable.Range(1, 5).Select(seed => NonlinearProblems.HeLiao(size, hard, seed))];
            double[] ours = [.. HeLiaoMethods.Select(method => Mean(seed => problems[seed - 1], method, 1e-7))];
            foreach ((int i, string name) in HeLiaoNames.Index())
            {
                Row(
                    hard ? "hard" : "easy", size, name, paper[i], $"{ours[i]:F0}",
                    $"{(double)paper[i] / paper[0]:F2}", $"{ours[i] / ours[0]:F2}");
            }
        }
    }

    private static void LimitedMemoryTable()
    {
        int[] memories = [1, 2, 4, 8];
        Header(["Problem", "m = 2, paper", .. memories.Select(memory => $"m = {memory}, ours")]);
        foreach ((Func<int, TestProblem> fromSeed, int paper) in LimitedMemoryProblems)
        {
            IEnumerable<double> ours = memories.Select(memory => Mean(fromSeed, new LimitedMemory { Memory = memory }, 1e-6));
            Row([fromSeed(1).Name, paper, .. ours.Select(mean => $"{mean:F0}")]);
        }
    }

    private static void GameTable()
    {
        Header("Start, x₁", "Start, x₂", "Iterations, paper", "Iterations, ours", "Our solution, x₁", "Our solution, x₂");
        foreach ((int start, int paper) in TwoPersonGameIterations.Index())
        {
            double[] from = TwoPersonGame.Starts[start];
            Counts run = TwoPersonGame.Solve(new LimitedMemory { Memory = 3 }, 1e-6, start);
            Row(from[0], from[1], paper, run, $"{run.X[0]:0.###}", $"{run.X[1]:0.###}");
        }
    }

    // The same solves fill two tables: one of descent steps, and one of evaluations.
    private static void DGapTables()
    {
        List<object[]> steps = [], evaluations = [];
        foreach ((TestProblem problem, (int Steps, int Evaluations)[] paper) in DGapProblems)
        {
            bool stay = MustStayInSet(problem);
            Method[] methods =
            [
                new DGap { StayInSet = stay }, new DGap { StayInSet = stay, Adaptive = false },
                new DGapDerivativeFree { StayInSet = stay }, new DGapRegularized { StayInSet = stay },
            ];
            for (int start = 0; start < paper.Length; start++)
            {
                Counts[] runs = [.. methods.Select(method => problem.Euclidean(method, 1e-3, start))];
                object[] label = [problem.Name, problem.Starts[start][0]];
                steps.Add([.. label, paper[start].Steps, .. runs]);
                evaluations.Add([.. label, paper[start].Evaluations, .. runs.Select(run => run.Show($"{run.Work.Evaluations}"))]);
            }
        }

        DGapTable("Descent steps on", steps);
        DGapTable("Evaluations of F on", evaluations);
    }

    private static void DGapTable(string title, List<object[]> rows)
    {
        Header(
            title, "Start", "Algorithm 2, paper", "Algorithm 2, ours", "Algorithm 2 with fixed α and β, ours",
            "Algorithm 1, ours", "Algorithm 3, ours");
        rows.ForEach(Row);
    }

    private static void FailureTable()
    {
        Header("Problem", "Method", "Tolerance", "Iterations, or status");
        (TestProblem, Method, double)[] rows =
        [
            (Rotation, new Projection(), 1e-8), (Rotation, new ProximalPoint(), 1e-8),
            (Spiral(1), new SteepestDescent(), 1e-8), (Spiral(0.5), new SteepestDescent(), 1e-8),
            (Triangle, new FrankWolfe(), 1e-2), (Triangle, new FictitiousPlay(), 1e-2),
            (ThreeRoads, new FrankWolfe(), 1e-2), (ThreeRoads, new FictitiousPlay(), 1e-2),
            (MatrixGame(10, 12), new FictitiousPlay(), 1e-2), (MatrixGame(10, 12), new Auto(), 1e-8),
        ];
        foreach ((TestProblem problem, Method method, double tolerance) in rows)
            Row(problem.Name, $"`{method.Name}`", $"{tolerance:0e0}", problem.Solve(method, tolerance));
    }
}
