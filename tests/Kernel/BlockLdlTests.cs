using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse.Blocks;
using ViRealtime.Memory;

namespace ViRealtime.Tests.Kernel;

[Trait("Category", "Kernel")]
public class BlockLdlTests
{
    // One pattern and one factor serve all the graphs, as they do when ramps come and go.
    [Fact]
    public void Random_grids_are_solved_as_MathNet_solves_them_though_the_diagonals_are_zero()
    {
        const int Nodes = 24;
        using var pool = new BufferPool();
        var pattern = new BlockPattern(pool, Nodes);
        var factor = new BlockLdl(pool, pattern);
        Buffer<double> x = pool.Rent<double>(2 * Nodes);
        for (int seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            Matrix<double> matrix = Matrix<double>.Build.Dense(2 * Nodes, 2 * Nodes);
            pattern.Clear();
            for (int node = 0; node < Nodes; node++)
            {
                pattern.Include(node);
                for (int k = 0; k < (node == 0 ? 0 : 1 + (seed % 3)); k++)
                    Join(pattern, matrix, node, random.Next(node), 0.5 + random.NextDouble());
            }

            // As on a grid with one marginal unit, and one angle held.
            matrix[0, 0] = 3;
            matrix[(2 * Nodes) - 1, (2 * Nodes) - 1] = -2;
            Assert.False(pattern.TryAnalyze(mostBlocks: Nodes - 2));
            Assert.True(pattern.TryAnalyze(int.MaxValue));
            Load(factor, pattern, matrix);
            factor.Factor();
            Vector<double> right = Vector<double>.Build.Dense(2 * Nodes, _ => random.NextDouble() - 0.5);
            right.ToArray().CopyTo(x.Span);
            factor.Solve(x);
            Near.Equal(matrix.Solve(right).ToArray(), x.Span.ToArray(), 1e-9);
        }
    }

    private static void Join(BlockPattern pattern, Matrix<double> matrix, int one, int other, double admittance)
    {
        pattern.Link(one, other);
        (int, int, int)[] places = [(one, one, 1), (other, other, 1), (one, other, -1), (other, one, -1)];
        foreach ((int row, int column, int sign) in places)
        {
            matrix[2 * row, (2 * column) + 1] += sign * admittance;
            matrix[(2 * row) + 1, 2 * column] += sign * admittance;
        }
    }

    private static void Load(BlockLdl factor, BlockPattern pattern, Matrix<double> matrix)
    {
        Block At(int i, int j) => Block.Of(matrix[i, j], matrix[i, j + 1], matrix[i + 1, j], matrix[i + 1, j + 1]);
        factor.ClearBelow();
        for (int column = 0; column < pattern.Size; column++)
        {
            factor.Diagonal[column] = At(2 * column, 2 * column);
            for (int slot = pattern.ColumnStart[column]; slot < pattern.ColumnStart[column + 1]; slot++)
                factor.Below[slot] = At(2 * pattern.Rows[slot], 2 * column);
        }
    }
}
