using ViRealtime.LinearAlgebra.Sparse;
using static ViRealtime.Tests.Kernel.SparseCase;

namespace ViRealtime.Tests.Kernel;

public class SymbolicFactorTests
{
    private readonly Random _random = new(2);

    [Fact]
    [Trait("Category", "Kernel")]
    public void Counts_are_those_of_eliminating_the_graph_in_the_order()
    {
        for (int size = 0; size < 160; size += 1 + (size / 10))
        {
            (int, int)[] edges = [.. RandomEdges(_random, size)];
            SymbolicFactor symbolic = Analyze(size, edges);
            Assert.Equal(Enumerable.Range(0, size), symbolic.Layout.Order.Order());
            HashSet<int>[] later = [.. Enumerable.Range(0, size).Select(_ => new HashSet<int>())];
            int[] place = symbolic.Layout.Place;
            foreach ((int i, int j) in edges)
                later[Math.Min(place[i], place[j])].Add(Math.Max(place[i], place[j]));
            for (int j = 0; j < size; j++)
            {
                later[j].Remove(j);
                foreach (int i in later[j])
                    later[i].UnionWith(later[j].Where(row => row > i));
            }

            Assert.Equal(later.Sum(rows => rows.Count), symbolic.Entries);
            Assert.Equal(later.Sum(rows => rows.Count * (rows.Count + 1) / 2), symbolic.Operations);
        }
    }

    [Fact]
    public void A_tree_has_no_fill_and_a_full_row_adds_only_itself()
    {
        const int Size = 20_000;
        (int, int)[] tree = [.. Enumerable.Range(2, Size - 2).Select(i => (i, _random.Next(1, i)))];
        Assert.Equal(Size - 2, Analyze(Size, tree).Entries);
        Assert.Equal((2 * Size) - 3, Analyze(Size, [.. tree, .. Enumerable.Range(0, Size).Select(i => (0, i))]).Entries);
    }

    // Eigen's approximate minimum degree order gives this grid 209,757 entries, and the natural order about a million.
    [Fact]
    public void A_grid_has_little_fill() => Assert.InRange(Analyze(100 * 100, GridEdges(100)).Entries, 19_800, 209_757);

    [Fact]
    public void A_pattern_that_fills_past_the_limit_is_refused_without_its_factor_being_allocated()
    {
        const int Size = 40_000, Bands = 8, Band = Size / Bands;
        int[] columns = [.. Enumerable.Range(0, Size * Bands).Select(i => (i % Bands * Band) + _random.Next(Band))];
        var pattern = new SparsePattern([.. Enumerable.Range(0, Size + 1).Select(row => row * Bands)], columns);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Null(SymbolicFactor.Of(pattern));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32L * pattern.Count);
    }

    [Fact]
    public void Signs_are_found_exactly_when_they_make_the_matrix_symmetric()
    {
        for (int size = 3; size < 80; size++)
        {
            sbyte[] planted = _random.GetItems<sbyte>([-1, 1], size);
            SparseCase matrix = Monotone(_random, size, [.. RandomEdges(_random, size), (0, 1), (1, 2), (2, 0)], planted);
            for (int i = 0; i < size; i++)
                matrix[i, 3 * i % size] += 0;
            sbyte[] signs = SignSymmetry.Find(matrix.ToPattern(), matrix.Values);
            Assert.All(signs, sign => Assert.Equal(1, Math.Abs(sign)));
            foreach ((int i, int j) in CliqueEdges(0, size))
                Assert.True(signs[i] * matrix[i, j] == signs[j] * matrix[j, i]);

            double entry = matrix[0, 1];
            foreach (double spoiled in new[] { -entry, Math.BitIncrement(entry), 0, double.NaN })
            {
                matrix[0, 1] = spoiled;
                Assert.Null(SignSymmetry.Find(matrix.ToPattern(), matrix.Values));
            }
        }
    }

    private SymbolicFactor Analyze(int size, IEnumerable<(int, int)> edges) =>
        SymbolicFactor.Of(Monotone(_random, size, edges, signs: null).ToPattern());
}
