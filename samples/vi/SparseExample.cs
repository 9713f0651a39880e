using ViRealtime;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace Samples;

internal static class SparseExample
{
    // Firms stand in a ring, and each competes with its two neighbours. Every other one has a cost too high to produce.
    public static void Run(TextWriter output)
    {
        const int Firms = 10_000;
        static int Left(int i) => (i + Firms - 1) % Firms;
        static int Right(int i) => (i + 1) % Firms;
        static void MarginalLoss(ReadOnlySpan<double> x, Span<double> f)
        {
            for (int i = 0; i < Firms; i++)
                f[i] = (x[i] * x[i] * x[i]) + (3 * x[i]) + x[Left(i)] + x[Right(i)] - (i % 2 == 0 ? 14 : 3);
        }

        IEnumerable<(int, int)> pattern =
            Enumerable.Range(0, Firms).SelectMany(i => new[] { (i, Left(i)), (i, i), (i, Right(i)) });
        using var solver = new ViSolver(Operator.From(Firms, MarginalLoss, pattern, values: null), Box.Orthant(Firms));
        SolveResult result = solver.Solve();
        output.WriteLine($"{result.Status}: {solver.Solution[0]:F3} of {solver.Solution.ToArray().Sum():F0}");
    }
}
