using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.Tests.Kernel;

[Trait("Category", "Kernel")]
public class SlicedMatrixTests
{
    [Fact]
    public void Products_agree_with_MathNet_and_precise_ones_with_whole_numbers()
    {
        Assert.All(Enumerable.Range(1, 90), size =>
        {
            // Rows are empty, short or full. The numbers have 40 bits, so that their products are rounded.
            var random = new Random(size);
            double Draw() => random.NextInt64(-1L << 40, 1L << 40);
            List<(int Row, int Column, double Value)> entries = [];
            for (int row = 0; row < size; row++)
            {
                double density = random.Next(4) == 0 ? 1 : 0.1 * random.NextDouble();
                foreach (int column in Enumerable.Range(0, size).Where(_ => random.NextDouble() < density))
                    entries.Add((row, column, Draw()));
            }

            var matrix = RowMatrix.OfEntries(size, entries);
            using var pool = new BufferPool();
            var sliced = new SlicedMatrix(pool, matrix.Pattern, matrix.Values);
            double[] x = [.. Enumerable.Range(0, size).Select(_ => Draw())], y = new double[size];
            sliced.Multiply(x, y);
            Near.Equal(Matrix<double>.Build.DenseOfIndexed(size, size, entries) * Vector<double>.Build.Dense(x), y, 1e11);

            // The offset cancels all but the rounding.
            double[] offset = [.. y.Select(value => -value)];
            Int128[] exact = [.. offset.Select(value => (Int128)value)];
            foreach ((int row, int column, double value) in entries)
                exact[row] += (Int128)value * (Int128)x[column];
            sliced.MultiplyAddPrecisely(x, offset, y);
            Assert.Equal(exact.Select(value => (double)value), y);
        });
    }

    [Fact]
    public void The_largest_entry_is_found_at_every_place_and_so_is_a_NaN()
    {
        for (int size = 1; size < 30; size++)
        {
            for (int place = 0; place < size; place++)
            {
                double[] vector = [.. Enumerable.Repeat(1e308, size)];
                foreach (double entry in new[] { -1.5e308, double.NegativeInfinity, double.NaN })
                {
                    vector[place] = entry;
                    Assert.Equal((Math.Abs(entry), double.IsFinite(entry)), (Vectors.Largest(vector), Vectors.IsFinite(vector)));
                }
            }
        }
    }
}
