using ViRealtime.Markets;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Tests.Inequalities;

[Trait("Category", "Kernel")]
public class RelativeToleranceTests
{
    private static readonly SolveOptions Relative = new() { RelativeTolerance = 1e-12 };

    [Fact]
    public void It_ends_a_solve_whose_terms_are_too_large_for_the_absolute_tolerance()
    {
        var map = new AffineOperator(new[,] { { 0.7, 0.1 }, { -0.3, 1.9 } }, [-1e13 / 3, -1e13 / 7]);
        using var solver = new ViSolver(map, Box.Orthant(2));
        Assert.Equal(SolveStatus.Stalled, solver.Solve().Status);
        SolveResult result = solver.Solve(Relative);
        Assert.True(result.Converged);
        Assert.InRange(result.Error, 1e-8, 10.0 / 3);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(200)]
    public void The_scale_is_the_residual_nearest_to_zero_from_any_start_and_follows_updates(int size)
    {
        // F(x) = x + q. Nearest to zero is (1, 0, 0, …), where the residual is 99. The second entry only presses on its bound.
        double[] offset = new double[size], start = new double[size];
        offset[0] = -100;
        offset[1] = 1e9;
        start[0] = 110;
        var map = new AffineOperator(MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.SparseIdentity(size), offset);
        using var solver = new ViSolver(map, Polyhedron.FromSparseRows(Box.Orthant(size), [([0], [-1], -1)]), start: start);
        bool Passes(double fraction) =>
            solver.Solve(new SolveOptions { RelativeTolerance = fraction, MaxIterations = 0 }).Converged;

        Assert.False(Passes(9.99 / 99));
        Assert.True(Passes(10.01 / 99));
        solver.Accepts([ViChange.Offset(0, -90)]);
        Assert.False(Passes(19.99 / 89));
        Assert.True(Passes(20.01 / 89));
    }

    [Fact]
    public void Neither_an_idle_entry_nor_a_runaway_iterate_passes_for_a_solution()
    {
        using var solver = new ViSolver(new AffineOperator(new double[2, 2], [1e20, -1]), Box.Orthant(2), new Projection());
        solver.Restart([0, 1e15]);
        Assert.False(solver.Solve(new SolveOptions { RelativeTolerance = 1e-3, MaxIterations = 100 }).Converged);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("newton")]
    public void A_market_takes_it_too(string method)
    {
        var market = new Market
        {
            Zones = [Demand.Linear(1e13 / 3, 0.7)],
            Firms = [new Firm(), new Firm()],
            Units = [new Unit(0, 1e12 / 7) { Firm = 0 }, new Unit(0, 1e12 / 11) { Firm = 1, CostSlope = 0.3 }, new Unit(0, 1e20)],
        };
        using var solver = new MarketSolver(market, Method.All.Single(other => other.Name == method));
        SolveResult result = solver.Solve(Relative);
        Assert.True(result.Converged);
        Assert.InRange(result.Error, 0, 10.0 / 3);
        Assert.Equal(1e12 / 7, solver.Price(0) - (0.7 * solver.Output(0)), 4.0);
        Assert.False(solver.Solve(new SolveOptions { MaxIterations = 0 }).Converged);
    }
}
