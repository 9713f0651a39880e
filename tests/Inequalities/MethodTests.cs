using MathNet.Numerics.LinearAlgebra;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Tests.Inequalities;

[Trait("Category", "Kernel")]
public class MethodTests
{
    private static readonly double[,] Matrix = { { 4, 1, 0 }, { -1, 3, 1 }, { 0.5, -1, 5 } };

    private static readonly Method[] Variants =
    [
        .. Method.All,
        new Projection { Step = 0.1 }, new Extragradient { Adaptive = false }, new ProximalPoint { Step = 10 },
        new PredictionCorrection { Improvements = Improvements.CorrectionStep }, new PredictionCorrection { Improvements = Improvements.PredictionStep },
        new ModifiedProjection { Step = 0.1, Lambda = 6 }, new ModifiedProjection { Step = 0.1, Lambda = 6, PrintedStep = true },
        new ModifiedProjection { PrintedStep = true }, new ModifiedProjection { Scaling = Scaling.Diagonal }, new ModifiedProjection { Scaling = Scaling.Full },
        new ModifiedProjection { Scaling = Scaling.Of(Matrix<double>.Build.Dense(3, 3, (i, j) => i == j ? 3 : 1)) },
        new AffineProjection { Scaling = Scaling.Identity, PriorScaling = false }, new AffineProjection { Scaling = Scaling.Diagonal },
        new AffineProjection { FinalProjection = true }, new MatrixSplitting { Triangular = true }, new MatrixSplitting { Nu = 0.5, Scaling = Scaling.Full },
        new AffineDoubleProjection { Scaling = Scaling.Diagonal }, new LimitedMemory { Memory = 1 }, new LimitedMemory { Memory = 5 },
        new DGap { Adaptive = false }, new DGapRegularized { Proximal = true },
        new SteepestDescent { Scaling = DiagonalScaling.Rows }, new SteepestDescent { Scaling = DiagonalScaling.Columns },
        new SteepestDescent { Matrix = (_, f, result) => (result[0], result[1], result[2]) = (f[0] / 4, f[1] / 3, f[2] / 5) },
    ];

    private static readonly Dictionary<string, Func<ConvexSet>> Sets = new()
    {
        ["free"] = () => Box.Free(3),
        ["box"] = () => Box.Uniform(3, 0, 2),
        ["ball"] = () => new Ball([0, 0, 0], 1),
        ["simplex"] = () => new Simplex(3, 2),
        ["polyhedron"] = () => new Polyhedron(Box.Uniform(3, -3, 3), [([1, 1, 1], 1)]),
        ["product"] = () => new ProductSet(new HalfSpace([1, -1], 0), Box.Orthant(1)),
        ["own"] = () => new Diagonal(),
    };

    public static TheoryData<int> VariantNumbers => [.. Enumerable.Range(0, Variants.Length)];

    [Theory]
    [MemberData(nameof(VariantNumbers))]
    public void Every_method_solves_what_it_fits_cold_and_warm_without_allocating(int variant)
    {
        Method method = Variants[variant];
        bool isSlow = method is VertexMethod or AffineDoubleProjection;
        var options = new SolveOptions { Tolerance = isSlow ? 3e-2 : method is DGapDerivativeFree ? 1e-5 : 1e-9, Deadline = TimeSpan.FromMinutes(1) };
        int fitted = 0;
        foreach ((string name, Func<ConvexSet> set) in Sets)
        {
            foreach (bool affine in new[] { true, false })
            {
                IOperator map = affine ? new AffineOperator(Matrix, [-4, 2, -9]) : new Curved(-4);
                if (method.Misfit(map, set()) is not null)
                    continue;
                fitted++;
                using var solver = new ViSolver(map, set(), method);
                double[] origin = [0, 0, 0];
                foreach (double offset in new[] { -4, -5, -4.0 })
                {
                    double[] expected = Contract(affine ? new AffineOperator(Matrix, [offset, 2, -9]) : new Curved(offset), set());
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    if (affine)
                        solver.TryUpdate([ViChange.Offset(0, offset)], out _);
                    else
                        solver.GetOperator<Curved>().Offset = offset;
                    if (offset == -4)
                        solver.Restart(origin);
                    SolveResult result = solver.Solve(options), again = solver.Solve(options);
                    long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

                    Assert.True(result.Converged, $"{method} on {name}, affine {affine}, offset {offset}: {result}");
                    Assert.Equal((0, result.Error), (again.Iterations, again.Error), (a, b) => a.Item1 == b.Item1 && Math.Abs(a.Item2 - b.Item2) < 1e-14);
                    Near.Equal(expected, solver.Solution, 5 * options.Tolerance.Value);
                    Assert.Equal(0, allocated);
                }
            }
        }

        Assert.True(fitted > 0);
    }

    [Theory]
    [MemberData(nameof(VariantNumbers))]
    public void Every_method_backs_off_where_the_operator_is_undefined(int variant)
    {
        // The first step from 3 overshoots into the logarithm's undefined half, and the origin is undefined too.
        IOperator map = Operator.From(3, (x, f) => (f[0], f[1], f[2]) = (5 * Math.Log(x[0] / 0.7), 5 * Math.Log(x[1]), 5 * Math.Log(x[2] / 1.3)));
        Method method = Variants[variant];
        ConvexSet set = method is SteepestDescent ? Box.Free(3) : Box.Uniform(3, 0, 4);
        if (method.Misfit(map, set) is not null || method is ModifiedProjection { Lambda: not null })
            method = new Auto();
        foreach (double first in new[] { 3.0, 0 })
        {
            using var solver = new ViSolver(map, set, method is Projection or Extragradient { Adaptive: false } ? new Projection { Step = 0.2 } : method, [first, first, first]);
            SolveResult result = solver.Solve(new SolveOptions { Tolerance = 5e-2 });
            Assert.True(result.Converged, $"{method} from {first}: {result}");
            Near.Equal([0.7, 1, 1.3], solver.Solution, 2e-2);
        }
    }

    [Fact]
    public void A_method_that_does_not_fit_is_refused_with_those_that_do()
    {
        string message = Assert.Throws<ArgumentException>(() => new ViSolver(new Curved(0), new Ball([0, 0, 0], 1), new Newton())).Message;
        Assert.StartsWith("newton needs a box; these methods fit: auto, projection,", message);
        Assert.Contains("frank-wolfe", message);
        Assert.DoesNotContain("affine-projection", message);
        Assert.Contains("Gamma", Assert.Throws<ArgumentException>(() => new ViSolver(new Curved(0), Box.Free(3), new PredictionCorrection { Gamma = 2 })).Message);
        Assert.Throws<ArgumentException>(() => new ViSolver(new Curved(0), Box.Free(2)));
    }

    // A small fixed step is a contraction for these strongly monotone operators.
    private static double[] Contract(IOperator map, ConvexSet set)
    {
        double[] x = new double[3], f = new double[3];
        for (int step = 0; step < 400; step++)
        {
            map.Evaluate(x, f);
            x = [.. x.Zip(f, (position, value) => position - (0.1 * value))];
            set.Project(x);
        }

        return x;
    }

    private record struct Curved(double Offset) : IOperator
    {
        public readonly int Dimension => 3;

        public readonly void Evaluate(ReadOnlySpan<double> x, Span<double> f)
        {
            (f[0], f[1], f[2]) = (Offset, 2, -9);
            for (int i = 0; i < 3; i++)
                f[i] += (Matrix[i, 0] * x[0]) + (Matrix[i, 1] * x[1]) + (Matrix[i, 2] * x[2]) + (0.5 * Math.Atan(x[i]));
        }
    }

    /// <summary>A user's own set: the points whose coordinates are all equal.</summary>
    private sealed class Diagonal() : ConvexSet(3)
    {
        public override void Project(Span<double> x) => x.Fill((x[0] + x[1] + x[2]) / 3);
    }
}
