using static ViRealtime.Tests.Inequalities.BoxProblem;

namespace ViRealtime.Tests.Inequalities;

public class MarosMeszarosTests
{
    // Optimal values as Maros and Mészáros 1999 give them.
    private static readonly Dictionary<string, double> Published = new()
    {
        ["CVXQP1_S"] = 1.1590718e4,
        ["HS21"] = -9.9960000e1,
        ["QAFIRO"] = -1.5907818,
        ["QSCAGR7"] = 2.6865949e7,
        ["QSHARE2B"] = 1.1703692e4,
    };

    [Fact]
    public void Every_program_is_solved_cold_and_again_after_its_costs_have_moved()
    {
        string[] paths = Directory.GetFiles(Folders.Data("programs"), "*.mat");
        Assert.Subset(paths.Select(Path.GetFileNameWithoutExtension).ToHashSet(), Published.Keys.ToHashSet());
        Assert.All(paths, path =>
        {
            (BoxProblem problem, int variables, Func<double[], double> objective) = Read(path);
            using ViSolver solver = problem.Solver();
            problem.IsSolvedBy(solver, 1e-6);
            Assert.InRange(solver.Work.Factorizations, 0, 80);
            if (Published.TryGetValue(Path.GetFileNameWithoutExtension(path), out double optimum))
                Assert.Equal(optimum, objective(solver.Solution.ToArray()), 1e-7 * Math.Abs(optimum));

            var random = new Random(1);
            for (int i = 0; i < variables; i++)
                problem.Offset[i] *= 0.99 + (0.02 * random.NextDouble());
            solver.Accepts([.. problem.Offset.Select((value, i) => ViChange.Offset(i, value))]);
            problem.IsSolvedBy(solver, 1e-6);
        });
    }

    [Fact]
    public void A_linear_program_that_is_barely_feasible_is_solved()
    {
        // Without its quadratic terms this is Netlib's E226. One more row holds its cost within 1e-7 of the optimum.
        const double Optimum = -18.751929066;
        (BoxProblem whole, int variables, _) = Read(Folders.Data("programs/QE226.mat"));
        int cut = whole.Size;
        double[] costs = whole.Offset[..variables];
        BoxProblem problem = new(
            [
                .. whole.Entries.Where(entry => entry.Row >= variables || entry.Column >= variables),
                .. costs.SelectMany((cost, i) => new[] { (i, cut, cost), (cut, i, -cost) }).Where(entry => entry.Item3 != 0),
            ],
            [.. whole.Offset, Optimum * (1 - 1e-7)],
            [.. whole.Lower, 0],
            [.. whole.Upper, Infinity]);
        using ViSolver solver = problem.Solver();
        problem.IsSolvedBy(solver);
        Assert.Equal(Optimum, costs.Zip(solver.Solution.ToArray(), (cost, x) => cost * x).Sum(), 1e-6);
    }

    // The file has: minimize xᵀPx/2 + q·x + r with l ≤ A·x ≤ u, where the last rows of A are the identity.
    private static (BoxProblem Problem, int Variables, Func<double[], double> Objective) Read(string path)
    {
        var file = MatFile.Read(path);
        double[] Vector(string name) =>
            [.. file[name].Entries.Select(entry => Math.Abs(entry.Value) > 9e19 ? entry.Value * Infinity : entry.Value)];
        double[] costs = Vector("q"), least = Vector("l"), most = Vector("u");
        int rowCount = file["A"].Rows - costs.Length;
        var terms = file["A"].Entries.ToLookup(entry => entry.Row, entry => (entry.Column, entry.Value));
        List<((int, double)[], double, bool)> rows = [];
        for (int k = 0; k < rowCount; k++)
        {
            if (most[k] < Infinity)
                rows.Add(([.. terms[k]], most[k], least[k] == most[k]));
            if (least[k] > -Infinity && least[k] < most[k])
                rows.Add(([.. terms[k].Select(term => (term.Column, -term.Value))], -least[k], false));
        }

        double Objective(double[] x) => Vector("r")[0]
            + costs.Select((cost, i) => cost * x[i]).Sum()
            + file["P"].Entries.Sum(entry => x[entry.Row] * entry.Value * x[entry.Column] / 2);
        return (OfProgram(file["P"].Entries, costs, rows, least[rowCount..], most[rowCount..]), costs.Length, Objective);
    }
}
