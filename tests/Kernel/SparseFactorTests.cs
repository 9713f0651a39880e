using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;
using static ViRealtime.Tests.Kernel.SparseCase;

namespace ViRealtime.Tests.Kernel;

public sealed class SparseFactorTests : IDisposable
{
    private readonly BufferPool _pool = new();
    private readonly Random _random = new(1);

    public enum Kind
    {
        Ldl,
        StaticLu,
        PivotingLu,
    }

    public static TheoryData<Kind> Kinds => [Kind.Ldl, Kind.StaticLu, Kind.PivotingLu];

    public static TheoryData<Kind> StaticKinds => [Kind.Ldl, Kind.StaticLu];

    public void Dispose() => _pool.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    [Trait("Category", "Kernel")]
    public void Random_patterns_and_their_submatrices_agree_with_MathNet(Kind kind)
    {
        Assert.Equal(FactorStatus.Done, Factor(Create(kind, new SparseCase(0), [])));
        for (int size = 1; size < 120; size += 1 + (size / 12))
            CheckAgainstMathNet(kind, size, RandomEdges(_random, size));
        CheckAgainstMathNet(kind, 196, GridEdges(14));
    }

    [Theory]
    [MemberData(nameof(StaticKinds))]
    public void Dense_blocks_of_every_width_agree_with_MathNet(Kind kind)
    {
        // Two cliques that overlap, so that one panel updates another.
        for (int width = 1; width <= Panel.MostWidth + 10; width++)
        {
            int shared = 10 + (width % 11);
            CheckAgainstMathNet(
                kind, (2 * width) + shared, [.. CliqueEdges(0, width + shared), .. CliqueEdges(width, width + shared)]);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Pausing_at_every_slice_gives_the_same_bits_and_allocates_nothing(Kind kind)
    {
        const int Side = 70, Size = Side * Side;
        (SparseCase matrix, SparseFactor factor) = Create(kind, Size, [.. GridEdges(Side), .. CliqueEdges(0, 340)]);
        double[] b = Numbers(Size), paused = [.. b], whole = [.. b], values = matrix.Values;
        var hurried = new Pacer();
        var spent = new TimeBudget(TimeSpan.Zero, CancellationToken.None);

        long before = GC.GetAllocatedBytesForCurrentThread();
        factor.Load(values);
        factor.Start([], [], []);
        int pauses = -1;
        for (FactorStatus status = FactorStatus.Paused; status == FactorStatus.Paused; pauses++)
        {
            hurried.Begin(spent);
            status = factor.Continue(hurried);
        }

        factor.Solve(paused);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(pauses, 5, 500);

        // A factorization that is abandoned leaves nothing behind, and the next needs no more memory.
        long reserved = _pool.ReservedBytes;
        factor.Start(b, [], []);
        for (int slice = 0; slice < pauses / 2; slice++)
        {
            hurried.Begin(spent);
            Assert.Equal(FactorStatus.Paused, factor.Continue(hurried));
        }

        Assert.Equal(FactorStatus.Done, Factor(factor));
        factor.Solve(whole);
        Assert.Equal(whole, paused);
        Assert.Equal(reserved, _pool.ReservedBytes);
        matrix.ToPattern().Multiply(values, whole, paused);
        Near.Equal(b, paused, 1e-11);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void What_is_not_kept_may_hold_anything(Kind kind)
    {
        const int Size = 60;
        SparseCase matrix = Monotone(_random, Size, [.. CliqueEdges(0, 30), .. GridEdges(7)], Ones(Size));
        bool[] isKept = [.. Enumerable.Range(0, Size).Select(i => i % 4 != 0)];
        double[] b = Numbers(Size), shift = Numbers(Size);
        for (int i = 0; i < Size; i += 4)
            b[i] = shift[i] = matrix[i, i] = matrix[i, i + 1] = matrix[i + 1, i] = double.NaN;
        SparseFactor factor = Create(kind, matrix, []);
        Assert.Equal(FactorStatus.Failed, Factor(factor));
        Assert.Equal(FactorStatus.Done, Factor(factor, shift, isKept));
        double[] expected = matrix.Solve(shift, isKept, b);
        factor.Solve(b);
        Near.Equal(expected, b, 1e-12);
    }

    [Theory]
    [MemberData(nameof(StaticKinds))]
    public void Small_and_negative_pivots_are_replaced_and_counted_in_the_signs_of_the_matrix(Kind kind)
    {
        // Stored zeros make it a panel.
        foreach (int size in new[] { 4, 40 })
        {
            var matrix = new SparseCase(size);
            foreach ((int i, int j) in CliqueEdges(0, size))
                matrix[i, j] = 0;
            for (int i = 1; i < size; i++)
                matrix[i, i] = i switch { 1 => -1e-9, 2 => -4, _ => 2 };
            SparseFactor factor = Create(kind, matrix, [.. Enumerable.Range(0, size).Select(i => (sbyte)(i < 3 ? -1 : 1))]);
            double[] least = [.. Enumerable.Repeat(0.25, size)];
            Assert.Equal(FactorStatus.Failed, Factor(factor));
            Assert.Equal(FactorStatus.Done, Factor(factor, least: least));
            Assert.Equal((2, 1), (factor.ReplacedPivots, factor.NegativePivots));
            Assert.Equal(16, factor.Condition);
            double[] x = [.. Enumerable.Repeat(1.0, size)];
            factor.Solve(x);
            Assert.Equal([4, 4, -0.25, 0.5], x[..4]);
        }
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void Pivoting_solves_with_shuffled_rows_of_any_scale()
    {
        for (int size = 2; size < 150; size += 1 + (size / 4))
        {
            SparseCase monotone = Monotone(_random, size, RandomEdges(_random, size), signs: null);
            int[] rows = [.. Enumerable.Range(0, size)];
            _random.Shuffle(rows);
            var shuffled = new SparseCase(size);
            double[] b = Numbers(size), x = new double[size];
            for (int i = 0; i < size; i++)
            {
                double scale = Math.Pow(10, _random.Next(-20, 20));
                x[rows[i]] = scale * b[i];
                foreach (int j in Enumerable.Range(0, size).Where(j => monotone[i, j] != 0))
                    shuffled[rows[i], j] = scale * monotone[i, j];
            }

            SparseFactor factor = Create(Kind.PivotingLu, shuffled, []);
            Assert.Equal(FactorStatus.Done, Factor(factor));
            factor.Solve(x);
            Near.Equal(monotone.Solve(new double[size], [], b), x, 1e-9);
        }
    }

    [Fact]
    public void Pivoting_fails_on_singular_matrices_whatever_the_least_pivots()
    {
        double[][,] singular =
        [
            new double[,] { { 1, 2, 0 }, { 2, 4, 0 }, { 0, 1, 1 } },
            new double[,] { { 0, 1, 1 }, { 1, 0, 0 }, { 1, 0, 0 } },
            new double[,] { { 1, 1, 0 }, { 1, 2, 0 }, { 3, 1, 0 } },
            new double[,] { { 1, 1, 1 }, { 0, 0, 0 }, { 3, 1, 2 } },
        ];
        foreach (double[,] entries in singular)
            Assert.Equal(FactorStatus.Failed, Factor(Create(Kind.PivotingLu, SparseCase.Of(entries), []), least: [1, 1, 1]));
    }

    private static sbyte[] Ones(int size) => [.. Enumerable.Repeat((sbyte)1, size)];

    private static FactorStatus Factor(SparseFactor factor, double[] shift = null, bool[] isKept = null, double[] least = null)
    {
        factor.Start(shift, isKept, least);
        return factor.Continue(new Pacer());
    }

    private double[] Numbers(int size) => [.. Enumerable.Range(0, size).Select(_ => _random.NextDouble())];

    private (SparseCase Matrix, SparseFactor Factor) Create(Kind kind, int size, IEnumerable<(int, int)> edges)
    {
        sbyte[] signs = kind == Kind.Ldl ? _random.GetItems<sbyte>([-1, 1], size) : null;
        SparseCase matrix = Monotone(_random, size, edges, signs);
        return (matrix, Create(kind, matrix, signs));
    }

    private SparseFactor Create(Kind kind, SparseCase matrix, sbyte[] signs)
    {
        SymbolicFactor symbolic = SymbolicFactor.Of(matrix.ToPattern());
        SparseFactor factor = kind switch
        {
            Kind.Ldl => new LdlFactor(_pool, symbolic, signs),
            Kind.StaticLu => new StaticLuFactor(_pool, symbolic),
            Kind.PivotingLu => new PivotingLuFactor(_pool, symbolic),
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };
        factor.Load(matrix.Values);
        return factor;
    }

    private void CheckAgainstMathNet(Kind kind, int size, IEnumerable<(int, int)> edges)
    {
        (SparseCase matrix, SparseFactor factor) = Create(kind, size, edges);
        foreach (double share in new[] { 0.7, 1, 0.1 })
        {
            double[] shift = Numbers(size), x = Numbers(size);
            bool[] isKept = share == 1 ? [] : [.. Numbers(size).Select(number => number < share)];
            double[] expected = matrix.Solve(shift, isKept, x);
            Assert.Equal(FactorStatus.Done, Factor(factor, shift, isKept));
            factor.Solve(x);
            Near.Equal(expected, x, 1e-12);
            Assert.Equal((0, 0), (factor.ReplacedPivots, factor.NegativePivots));
        }
    }
}
