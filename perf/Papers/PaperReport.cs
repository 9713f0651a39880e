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
            AffineTable("Linear program", LinearPrograms, ForLinearPrograms);
            AffineTable("LCP", Lcps, new AffineProjection());
            ConstrainedTable();
            HeLiaoTable();
            LimitedMemoryTables();
            DGapTable();
            FailureTable();
        });
        return command;
    }

    private static void AffineTable(string title, IEnumerable<(TestProblem Problem, string Paper)> rows, Method method)
    {
        Header(title, "Unknowns", "Paper", "Ours");
        foreach ((TestProblem problem, string paper) in rows)
        {
            string ours = $"{problem.Euclidean(method, 1e-2)}, {problem.Euclidean(method, 1e-3)}; {problem.Euclidean(new Extragradient(), 1e-3)}";
            Row(problem.Name, problem.Size, paper, ours);
        }
    }

    private static void ConstrainedTable()
    {
        Header("Constrained problem", "Paper", "Ours", "3.2 with the printed step");
        foreach ((TestProblem problem, string[] paper) in Constrained)
        {
            for (int start = 0; start < paper.Length; start++)
            {
                Counts Run(Method method) => problem.Euclidean(method, 1e-4, start);
                Row(problem.Name, paper[start], $"{Run(new ModifiedProjection())}; {Run(new Extragradient())}", Run(new ModifiedProjection { PrintedStep = true }));
            }
        }
    }

    private static void HeLiaoTable()
    {
        Header("He–Liao NCP", "n", "Paper: KK, M1, M2, M1+2", "Ours", "Our ratios to KK");
        (bool Hard, int Size, string Paper)[] rows =
        [
            (false, 100, "893, 476, 616, 342"), (false, 200, "1116, 579, 726, 408"), (false, 500, "1154, 625, 731, 413"),
            (true, 100, "1762, 1026, 1362, 776"), (true, 200, "1980, 1028, 1400, 786"), (true, 500, "2354, 1328, 1728, 1003"),
        ];
        foreach ((bool hard, int size, string paper) in rows)
        {
            TestProblem[] problems = [.. Enumerable.Range(1, 5).Select(seed => NonlinearProblems.HeLiao(size, hard, seed))];
            double[] means = [.. HeLiaoMethods.Select(method => Mean(seed => problems[seed - 1], method, 1e-7))];
            Row(hard ? "hard" : "easy", size, paper, Join(means, mean => $"{mean:F0}"), Join(means[1..], mean => $"{mean / means[0]:F2}"));
        }
    }

    private static void LimitedMemoryTables()
    {
        Header("Limited memory, n = 100", "Paper: m = 2", "Ours: m = 1, 2, 4, 8");
        foreach ((Func<int, TestProblem> fromSeed, int paper) in LimitedMemoryProblems)
            Row(fromSeed(1).Name, paper, Join([1, 2, 4, 8], memory => $"{Mean(fromSeed, new LimitedMemory { Memory = memory }, 1e-6):F0}"));

        Header("Two-person game, from", "Paper", "Ours", "Ends at");
        foreach ((int start, int paper) in ((int[])[158, 136, 66, 106, 93]).Index())
        {
            Counts run = TwoPersonGame.Solve(new LimitedMemory { Memory = 3 }, 1e-6, start);
            Row(Point(TwoPersonGame.Starts[start]), paper, run, Point(run.X));
        }
    }

    private static void DGapTable()
    {
        Header("D-gap problem", "Paper: Algorithm 2", "Ours", "Fixed α and β", "Algorithm 1", "Algorithm 3");
        foreach ((TestProblem problem, string paper) in DGapProblems)
        {
            string Runs(Method method) =>
                Join([0, 1, 2], start => problem.Euclidean(method, 1e-3, start) is var run ? run.Show($"{run.Iterations}/{run.Work.Evaluations}") : "");
            bool stay = DGapFor(problem, true).StayInSet;
            Row(
                problem.Name, paper, Runs(DGapFor(problem, true)), Runs(DGapFor(problem, false)),
                Runs(new DGapDerivativeFree { StayInSet = stay }), Runs(new DGapRegularized { StayInSet = stay }));
        }
    }

    private static void FailureTable()
    {
        Header("Problem", "Method", "Tolerance", "Iterations, or status");
        (TestProblem, Method, double)[] rows =
        [
            (Rotation, new Projection(), 1e-8), (Rotation, new ProximalPoint(), 1e-8), (Spiral(1), new SteepestDescent(), 1e-8),
            (Spiral(0.5), new SteepestDescent(), 1e-8), (Triangle, new FrankWolfe(), 1e-2), (Triangle, new FictitiousPlay(), 1e-2),
            (ThreeRoads, new FrankWolfe(), 1e-2), (ThreeRoads, new FictitiousPlay(), 1e-2),
            (MatrixGame(10, 12), new FictitiousPlay(), 1e-2), (MatrixGame(10, 12), new Auto(), 1e-8),
        ];
        foreach ((TestProblem problem, Method method, double tolerance) in rows)
            Row(problem.Name, $"`{method.Name}`", $"{tolerance:0e0}", problem.Solve(method, tolerance));
    }

    private static string Join<T>(IEnumerable<T> items, Func<T, string> show) => string.Join(", ", items.Select(show));

    private static string Point(double[] x) => $"({Join(x, value => $"{value:0.###}")})";
}
