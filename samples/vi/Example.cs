using ViRealtime;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace Samples;

internal static class Example
{
    public static void Run(TextWriter output)
    {
        using var solver = new ViSolver(new Duopoly(Intercept: 100), Box.Orthant(2));
        SolveResult result = solver.Solve();
        output.WriteLine($"{result.Status}: {solver.Solution[0]:F3}, {solver.Solution[1]:F3}");

        solver.GetOperator<Duopoly>().Intercept = 130; // Demand rises: solve again, warm.
        result = solver.Solve();
        output.WriteLine($"{result.Status}: {solver.Solution[0]:F3}, {solver.Solution[1]:F3}");
    }

    // Each firm's marginal cost less its marginal revenue, at the price Intercept − x[0] − x[1].
    private record struct Duopoly(double Intercept) : IOperator
    {
        public readonly int Dimension => 2;

        public readonly void Evaluate(ReadOnlySpan<double> x, Span<double> f) =>
            (f[0], f[1]) = (10 - Intercept + (2 * x[0]) + x[1], 25 - Intercept + x[0] + (2 * x[1]));
    }
}
