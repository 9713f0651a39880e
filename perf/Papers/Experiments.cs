using ViRealtime.Methods;
using static ViRealtime.Perf.Papers.LinearProblems;
using static ViRealtime.Perf.Papers.NonlinearProblems;

namespace ViRealtime.Perf.Papers;

/// <summary>The papers' tables: their problems, their methods' parameters, and the counts that they print.</summary>
internal static class Experiments
{
    public static readonly AffineProjection ForLinearPrograms =
        new() { Scaling = Scaling.Diagonal, Theta = 0.7, PriorScaling = false };

    /// <summary>He and Liao's four methods, in the order of <see cref="HeLiaoNames"/>.</summary>
    public static readonly Method[] HeLiaoMethods =
    [
        new PredictionCorrection { Improvements = Improvements.None },
        new PredictionCorrection { Improvements = Improvements.CorrectionStep },
        new PredictionCorrection { Improvements = Improvements.PredictionStep },
        new PredictionCorrection { Improvements = Improvements.Both },
    ];

    public static readonly string[] HeLiaoNames = ["KK", "M1", "M2", "M1+2"];

    /// <summary>Wang, Cai and Han, Table 4: the iterations from each start of the two-person game.</summary>
    public static readonly int[] TwoPersonGameIterations = [158, 136, 66, 106, 93];

    /// <summary>Solodov and Tseng 1996, Table 2.</summary>
    public static IEnumerable<AffineRow> Lcps =>
    [
        new(RanLcp(100, 0), 5721, 11600, 71491),
        new(RanLcp(200, 0), 59744, 144157, 198282),
        new(RanLcp(300, 0), 37769, 171963, null),
        new(RanLcp(100, 1), 2378, 3149, 10369),
        new(RanLcp(200, 1), 1133, 1412, 4276),
        new(RanLcp(300, 1), 748, 944, 3033),
        new(DetLcp(100), 32, 36, 157),
        new(DetLcp(200), 37, 42, 178),
        new(DetLcp(300), 40, 45, 189),
        new(HarkerPang(100, hard: false), 79, 109, 531),
        new(HarkerPang(100, hard: true), 64, 85, 1115),
        new(Lemke(100), 1057, 1107, 2261),
    ];

    /// <summary>Solodov and Tseng 1996, Table 3: Algorithm 3.2 and the extragradient method to 1e-4, from each start.</summary>
    public static IEnumerable<(TestProblem Problem, (int Modified, int Extragradient)[] Paper)> Constrained =>
    [
        (Mathiesen, [(25, 260), (18, 13)]),
        (KojimaShindo.OnSimplex(), [(38, 16)]),
        (Nash5.OnSimplex(), [(74, 43)]),
        (Nash10.OnSimplex(), [(93, 84)]),
        (HarkerPang(20, hard: true).OnSimplex(), [(286, 248)]),
        (QuadraticHarkerPang.OnSimplex(), [(274, 239)]),
    ];

    /// <summary>He and Liao 2002, Tables 1 and 2: the mean iterations of each of <see cref="HeLiaoMethods"/>.</summary>
    public static IEnumerable<(bool Hard, int Size, int[] Paper)> HeLiaoProblems =>
    [
        (false, 100, [893, 476, 616, 342]),
        (false, 200, [1116, 579, 726, 408]),
        (false, 500, [1154, 625, 731, 413]),
        (true, 100, [1762, 1026, 1362, 776]),
        (true, 200, [1980, 1028, 1400, 786]),
        (true, 500, [2354, 1328, 1728, 1003]),
    ];

    /// <summary>Solodov and Tseng 2000, Table 1: Algorithm 2's descent steps and evaluations of F, from each start.</summary>
    public static IEnumerable<(TestProblem Problem, (int Steps, int Evaluations)[] Paper)> DGapProblems =>
    [
        (YamashitaFukushima.OnLargeBox(), [(5, 6), (15, 48), (8, 13)]),
        (KojimaShindo.OnLargeBox(), [(26, 43), (10, 16), (24, 38)]),
        (Watson.OnLargeBox(), [(59, 82), (15, 15), (89, 600)]),
        (Nash10.OnLargeBox(), [(9, 9), (6, 6), (24, 46)]),
        (Lemke(30).OnLargeBox(), [(55, 102), (1, 1), (1, 1)]),
        (HarkerPang(30, hard: true).OnLargeBox(), [(8, 15), (7, 12), (10, 18)]),
        (RanLcp(30, 0).OnLargeBox() with { Name = "SkewSymLCP" }, [(23, 32), (54, 94), (44, 72)]),
        (RanLcp(30, 1, skew: 0, rank: 15).OnLargeBox() with { Name = "SymPSDLCP" }, [(7, 7), (11, 11), (22, 36)]),
    ];

    /// <summary>Wang, Cai and Han, Table 2, at n = 100 and m = 2.</summary>
    public static IEnumerable<(Func<int, TestProblem> FromSeed, int Paper)> LimitedMemoryProblems =>
    [
        (seed => Conditioned(100, seed), 584), (seed => HeLiao(100, hard: true, seed), 435),
        (seed => HeLiao(100, hard: false, seed), 150), (seed => PlantedArctangent(100, seed), 344),
    ];

    /// <summary>Every problem of the five papers, but for the linear programs that they take from Netlib.</summary>
    public static IEnumerable<TestProblem> All =>
    [
        .. LinearPrograms(scaleCosts: false).Concat(Lcps).Select(row => row.Problem),
        .. DGapProblems.Select(row => row.Problem),
        .. Constrained.Select(row => row.Problem),
        .. LimitedMemoryProblems.Select(row => row.FromSeed(1)),
        HeLiao(200, hard: false), HeLiao(200, hard: true), HeLiao(500, hard: false), HeLiao(500, hard: true),
        Rotation, Spiral(1), NeedsRowScaling, Triangle, ThreeRoads, TwoPersonGame, MatrixGame(10, 12), KojimaShindo, Nash5,
    ];

    /// <summary>Solodov and Tseng 1996, Table 1, with the costs as printed or divided by the largest.</summary>
    public static IEnumerable<AffineRow> LinearPrograms(bool scaleCosts) =>
    [
        new(RanLp(100, 200, scaleCosts: scaleCosts), 738, 2776, 5056),
        new(RanLp(100, 300, scaleCosts: scaleCosts), 599, 2811, 8380),
        new(RanLp(100, 400, scaleCosts: scaleCosts), 697, 3326, 3058),
        new(RanLp(200, 400, scaleCosts: scaleCosts), 790, 3174, 3005),
        new(RanLp(200, 600, scaleCosts: scaleCosts), 691, 2301, 2980),
        new(RanLp(200, 800, scaleCosts: scaleCosts), 875, 3215, 4496),
    ];

    /// <summary>The paper keeps its iterates in the orthant where F is undefined or far from monotone outside it.</summary>
    public static bool MustStayInSet(TestProblem problem) => problem.Name is "Kojima–Shindo" or "Nash10";

    /// <summary>The mean number of iterations over five seeds, or NaN if any solve does not converge.</summary>
    public static double Mean(Func<int, TestProblem> fromSeed, Method method, double tolerance) => Enumerable.Range(1, 5)
        .Select(seed => fromSeed(seed).Solve(method, tolerance))
        .Average(run => run.Converged ? run.Iterations : double.NaN);

    /// <summary>A problem of Solodov and Tseng's Tables 1 and 2, with the iterations that they print.</summary>
    /// <param name="Problem">The problem.</param>
    /// <param name="Coarse">Algorithm 2.1, to 1e-2.</param>
    /// <param name="Fine">Algorithm 2.1, to 1e-3.</param>
    /// <param name="Extragradient">The extragradient method, to 1e-3; null where the paper has no figure.</param>
    internal sealed record AffineRow(TestProblem Problem, int Coarse, int Fine, int? Extragradient);
}
