using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Normal;
using ViRealtime.Memory;

namespace ViRealtime.Tests.Kernel;

[Trait("Category", "Kernel")]
public class NormalMatrixTests
{
    private static readonly MatrixBuilder<double> Build = Matrix<double>.Build;

    [Theory]
    [InlineData(1, 0, true)]
    [InlineData(13, 0, true)]
    [InlineData(13, 0, false)]
    [InlineData(75, 0, true)]
    [InlineData(75, 2, true)]
    [InlineData(75, 2, false)]
    public void Both_forms_solve_as_MathNet_does_and_know_what_is_not_positive_definite(int size, int longRows, bool hasProduct)
    {
        var random = new Random(size);
        double Entry() => (2 * random.NextDouble()) - 1;
        Matrix<double> m = Build.Dense(size, size, (i, _) => i < longRows || random.Next(size) < 3 ? Entry() : 0);
        var sparse = RowMatrix.Of(Build.SparseOfMatrix(m));
        Matrix<double> b = (0.5 * m) + (2 * Build.DenseIdentity(size));
        Vector<double> right = Vector<double>.Build.Dense(size, _ => Entry());

        using var pool = new BufferPool();
        NormalLayout layout = NormalLayout.Of(sparse.Pattern, hasProduct);
        Assert.Equal(hasProduct ? longRows : 0, layout.Border.Length);
        (NormalMatrix, double[])[] forms =
        [
            (new SparseNormalMatrix(pool, layout), sparse.Values.ToArray()),
            (new DenseNormalMatrix(pool, size, sparse.Pattern, hasProduct), sparse.Values.ToArray()),
            (new DenseNormalMatrix(pool, size, pattern: null, hasProduct), m.ToRowMajorArray()),
        ];

        // The first row's weights: one that leaves V positive definite though it is negative, and one that does not.
        foreach (double firstWeight in new[] { 1, -1e3, 0, -1e-3 })
        {
            double[] w = [.. Enumerable.Range(0, size).Select(i => !hasProduct ? 0 : i == 0 ? firstWeight : i % 3)];
            double[] e = [.. w.Select(_ => 0.2 * Entry())], d = [.. w.Select(_ => 3 + Entry())];
            Matrix<double> coupled = Build.DenseOfDiagonalArray(e) * b;
            Matrix<double> v = (b.Transpose() * Build.DenseOfDiagonalArray(w) * b) + coupled + coupled.Transpose()
                + Build.DenseOfDiagonalArray(d);
            Matrix<double> factored = (3 * v) + (0.5 * Build.DenseIdentity(size));
            factored.SetDiagonal(factored.Diagonal() + (0.1 * factored.Diagonal().PointwiseAbs()));
            foreach ((NormalMatrix matrix, double[] values) in forms)
            {
                w.CopyTo(matrix.Weights.Span);
                e.CopyTo(matrix.Couplings.Span);
                d.CopyTo(matrix.Diagonal.Span);
                matrix.StartBuilding(scale: 0.5, shift: 2);
                Assert.True(matrix.ContinueBuilding(values, new Pacer()));
                Assert.InRange(matrix.Norm / v.FrobeniusNorm(), 1 - 1e-12, longRows > 0 ? 1.5 : 1 + 1e-12);
                matrix.StartFactoring(scale: 3, shift: 0.5, damping: 0.1);
                Assert.Equal(w[0] < -1 ? FactorStatus.Failed : FactorStatus.Done, matrix.ContinueFactoring(new Pacer()));
                if (w[0] < -1)
                    continue;
                double[] x = right.ToArray();
                matrix.Solve(x);
                Near.Equal(factored.Solve(right), x, 1e-12);
            }
        }
    }

    [Theory]
    [InlineData(4, 1, false)]
    [InlineData(200, 1, true)]
    [InlineData(200, 60, false)]
    [InlineData(4096, 2, true)]
    [InlineData(4097, 2, true)]
    public void The_form_follows_the_structure(int size, int halfWidth, bool isSparse)
    {
        List<(int, int, double)> band =
        [
            .. from i in Enumerable.Range(0, size)
               from j in Enumerable.Range(i - halfWidth, (2 * halfWidth) + 1)
               where j >= 0 && j < size
               select (i, j, 1.0),
        ];
        using var pool = new BufferPool();
        Assert.Equal(isSparse, NormalMatrix.Create(pool, size, RowMatrix.OfEntries(size, band).Pattern) is SparseNormalMatrix);
    }
}
