using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Perf.Papers;

namespace ViRealtime.Tests.Kernel;

[Trait("Category", "Kernel")]
public class LinearAlgebraTests
{
    private static readonly int[] Sizes = [.. Enumerable.Range(1, 41), 63, 64, 65, 130];

    [Fact]
    public void Products_agree_with_MathNet_at_every_size()
    {
        var random = new Random(1);
        foreach (int size in Sizes)
        {
            Matrix<double> dense = LinearProblems.Entries(random, size, size).Map(entry => entry < 1 ? 0 : entry);
            Vector<double> x = LinearProblems.Entries(random, size, 1).Column(0);
            var y = new double[size];
            Assert.Equal(x.DotProduct(dense.Row(0)), Vectors.Dot(x.ToArray(), dense.Row(0).ToArray()), 1e-11);
            foreach (RowMatrix matrix in new[] { RowMatrix.Of(dense), RowMatrix.Of(Matrix<double>.Build.SparseOfMatrix(dense)) })
            {
                matrix.Multiply(x.ToArray(), y);
                Near.Equal(dense * x, y, 1e-11);
                matrix.MultiplyTransposed(x.ToArray(), y);
                Near.Equal(dense.Transpose() * x, y, 1e-11);
                matrix.MultiplyAddPrecisely(x.ToArray(), x.ToArray(), y);
                Near.Equal((dense * x) + x, y, 1e-11);
            }
        }
    }

    [Fact]
    public void The_precise_product_keeps_what_the_plain_one_cancels()
    {
        var y = new double[2];
        var matrix = new RowMatrix(2, [1 + Math.Pow(2, -30), -1, 0, 0]);
        double large = Math.Pow(2, 60) + 256;
        matrix.MultiplyAddPrecisely([large, large], [-Math.Pow(2, 30), 0], y);
        Assert.Equal(Math.Pow(2, -22), y[0]);
    }

    [Fact]
    public void Factorizations_agree_with_MathNet_at_every_size_in_one_workspace()
    {
        var random = new Random(2);
        using var pool = new BufferPool();
        var lu = new LuFactor(pool, Sizes.Max());
        var cholesky = new CholeskyFactor(pool, Sizes.Max());
        foreach (int size in Sizes.Reverse())
        {
            Matrix<double> a = LinearProblems.Entries(random, size, size), gram = a.TransposeThisAndMultiply(a);
            Vector<double> b = LinearProblems.Entries(random, size, 1).Column(0);
            lu.Matrix.Load(size, a.ToRowMajorArray());
            cholesky.Matrix.Load(size, gram.ToRowMajorArray());
            Assert.True(lu.Factor() && Factors(cholesky));

            double[] x = b.ToArray(), y = b.ToArray();
            lu.Solve(x);
            cholesky.Solve(y);
            Vector<double> expectedX = a.LU().Solve(b), expectedY = gram.Cholesky().Solve(b);
            Near.Equal(expectedX, x, 1e-9 * expectedX.InfinityNorm());
            Near.Equal(expectedY, y, 1e-6 * expectedY.InfinityNorm());
        }

        lu.Matrix.Load(2, [1, 2, 2, 4]);
        cholesky.Matrix.Load(2, [1, 2, 2, 1]);
        Assert.False(lu.Factor() || Factors(cholesky));
    }

    private static bool Factors(CholeskyFactor cholesky)
    {
        cholesky.Start();
        return cholesky.Continue(new Pacer()) == FactorStatus.Done;
    }
}
