using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Tests.Inequalities;

/// <summary>F(x) = x + q, whose solution is the projection of −q, where an entry of q dwarfs the others.</summary>
public class HugeOffsetTests
{
    public static TheoryData<double> Sizes => [1e9, 1e12, 1e16, 1e17, 1e20, 1e30];

    [Theory]
    [MemberData(nameof(Sizes))]
    public void A_forbidding_cost_leaves_the_other_coordinates_their_digits(double huge)
    {
        foreach (int size in new[] { 3, 400 })
        {
            double[] ones = BoxProblem.Filled(size, 1), offset = [huge, 0.34, 0.99, .. BoxProblem.Filled(size - 3, 5)];
            foreach (ConvexSet set in new ConvexSet[] { new Simplex(size), new Polyhedron(Box.Orthant(size), [], [(ones, 1)]) })
            {
                foreach (Method method in new Method[] { new Auto(), new Projection() })
                {
                    using var solver = new ViSolver(Shifted(offset), set, method);
                    SolveResult result = solver.Solve(new SolveOptions { MaxIterations = 1000 });
                    Assert.True(result.Converged, $"{size}, {set}, {method.Name}: {result}");
                    Near.Equal([0, 0.825, 0.175], solver.Solution[..3], 1e-7);
                }
            }
        }
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void A_point_is_never_converged_because_its_projection_was_rounded(double huge)
    {
        (ConvexSet Set, double[] Offset, double[] Truth)[] cases =
        [
            (new Polyhedron(Box.Orthant(2), [], [([1, 1], 1)]), [-huge, 0.5], [1, 0]),
            (new Polyhedron(Box.Orthant(2), [], [([1, 1], 1)]), [huge, huge], [0.5, 0.5]),
            (new HalfSpace([1, 0], 0.25), [-huge, -0.5], [0.25, 0.5]),
        ];
        foreach ((ConvexSet set, double[] offset, double[] truth) in cases)
        {
            using var solver = new ViSolver(Shifted(offset), set, start: [0, 0.5]);
            SolveResult result = solver.Solve(new SolveOptions { MaxIterations = 100 });
            double distance = solver.Solution.ToArray().Zip(truth, (x, y) => x - y).LargestMagnitude();
            Assert.True(!result.Converged || distance < 1e-7, $"{set}: {result} at a distance of {distance}");
        }
    }

    [Fact]
    public void A_polyhedron_whose_nearest_point_grows_a_billionfold_along_its_rows_is_not_called_empty()
    {
        // x₀ ≥ 1, and each coordinate is at least 1.05 times the one before.
        const int Size = 430;
        IEnumerable<(int[], double[], double)> rows =
            Enumerable.Range(1, Size - 1).Select(i => (new[] { i - 1, i }, new[] { 1.05, -1 }, 0.0));
        var set = Polyhedron.FromSparseRows(Box.Free(Size), [([0], [-1], -1), .. rows]);
        var x = new double[Size];
        set.Project(x);
        Near.Equal(BoxProblem.Filled(Size, 1), x.Select((value, i) => value / Math.Pow(1.05, i)).ToArray(), 1e-5);
    }

    private static AffineOperator Shifted(double[] offset) =>
        new(MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.SparseIdentity(offset.Length), offset);
}
