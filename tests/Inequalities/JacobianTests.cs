using ViRealtime.Memory;
using ViRealtime.Methods;
using ViRealtime.Operators;
using ViRealtime.Sets;

namespace ViRealtime.Tests.Inequalities;

[Trait("Category", "Kernel")]
public sealed class JacobianTests : IDisposable
{
    private readonly BufferPool _pool = new();

    public void Dispose() => _pool.Dispose();

    [Theory]
    [InlineData(1, 0, 0)]
    [InlineData(7, 30, 0)]
    [InlineData(60, 150, 0)]
    [InlineData(150, 300, 2)]
    public void Given_values_and_differences_are_the_true_jacobian(int size, int count, int denseRows)
    {
        var terms = new Sines(size, count, denseRows);
        double[] x = [.. Enumerable.Range(0, size).Select(i => Math.Cos(i))];
        double[] expected = terms.Dense(x);
        Near.Equal(expected, Take(Operator.From(size, terms.Evaluate, terms.Entries, terms.Values), x), 1e-14);
        Near.Equal(expected, Take(Operator.From(size, terms.Evaluate, terms.Entries, null), x), 1e-5);
        Near.Equal(expected, Take(Operator.From(size, terms.Evaluate, null), x), 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_band_takes_as_many_evaluations_as_it_is_wide(int halfWidth)
    {
        const int Size = 500;
        IEnumerable<(int, int)> band =
            from i in Enumerable.Range(0, Size)
            from j in Enumerable.Range(0, Size)
            where Math.Abs(i - j) <= halfWidth
            select (i, j);
        Problem problem = Pose(Operator.From(Size, (x, f) => x.CopyTo(f), band, null), new double[Size]);
        Assert.True(new JacobianMatrix(problem).Refresh());
        Assert.Equal(1 + (2 * halfWidth) + 1, problem.Work.Evaluations);
        Assert.Equal(1, problem.Work.Jacobians);
    }

    // Searching each of these rows for each of its columns would take minutes.
    [Fact]
    public void Dense_rows_are_coloured_quickly_and_share_their_colours()
    {
        const int Size = 400_000;
        IOperator map = Operator.From(Size, (_, _) => { }, Enumerable.Range(0, Size).Select(j => (j % 2, j)), null);
        Assert.Equal(Size / 2, new DeclaredPattern((ISparseOperator)map).Groups.Count);
    }

    // F₀ is undefined above x₀ = 1, F₁ everywhere but at x₁ = 1, and F₂ has a kink on its upper bound.
    [Fact]
    public void Differences_stay_in_the_box_and_go_round_undefined_points()
    {
        static void Evaluate(ReadOnlySpan<double> x, Span<double> f)
        {
            f[0] = x[0] > 1 || x[1] != 1 ? double.NaN : 2 * x[0];
            f[1] = x[1];
            f[2] = Math.Abs(x[2] - 1);
            f[3] = Math.Abs(x[3] - 1);
        }

        var box = new Box([0, 0, 0, 1], [2, 2, 1, 2]);
        double[] expected = [2, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1];
        Near.Equal(expected, Take(Operator.From(4, Evaluate, [(0, 0), (1, 1), (2, 2), (3, 3)], null), [1, 1, 1, 1], box), 1e-7);
        Near.Equal(expected, Take(Operator.From(4, Evaluate), [1, 1, 1, 1], box), 1e-7);
    }

    [Fact]
    public void Differences_stand_in_for_an_infinite_derivative()
    {
        IOperator root = Operator.From(1, (x, f) => f[0] = Math.Sqrt(x[0]), [(0, 0)], (x, d) => d[0] = 0.5 / Math.Sqrt(x[0]));
        Assert.InRange(Take(root, [0])[0], 1e3, 1e5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Differences_pause_and_go_on_where_they_stopped(bool isDeclared)
    {
        const int Size = 600;
        var terms = new Sines(Size, 900, denseRows: 1);
        IOperator map = isDeclared
            ? Operator.From(Size, terms.Evaluate, terms.Entries, null)
            : Operator.From(Size, terms.Evaluate);
        Problem problem = Pose(map, new double[Size]);
        var jacobian = new JacobianMatrix(problem);
        Assert.True(jacobian.Refresh());
        double[] expected = jacobian.Values.ToArray();

        // A pause at another point leaves nothing behind.
        var spent = new TimeBudget(TimeSpan.Zero, CancellationToken.None);
        problem.StartAt([.. Enumerable.Repeat(1.0, Size)]);
        problem.BeginSolve(1e-8, spent, isResumed: true);
        Assert.False(jacobian.Refresh());

        problem.StartAt(new double[Size]);
        long evaluations = 0, calls = 0;
        for (bool isDone = false; !isDone && calls <= Size; calls++)
        {
            problem.BeginSolve(1e-8, spent, isResumed: true);
            isDone = jacobian.Refresh();
            evaluations += problem.Work.Evaluations;
        }

        Assert.True(calls > 2);
        Assert.Equal(Size, evaluations);
        Assert.Equal(expected, jacobian.Values.ToArray());
    }

    [Theory]
    [InlineData(3, 0)]
    [InlineData(0, -1)]
    public void An_entry_outside_the_matrix_is_refused_whatever_the_method(int row, int column)
    {
        IOperator map = Operator.From(3, (_, _) => { }, [(0, 0), (row, column)], null);
        var error = Assert.Throws<ArgumentException>(() => new ViSolver(map, Box.Free(3), new Extragradient()));
        Assert.Equal($"pattern[1] is ({row}, {column}), and indices run from 0 to 2", error.Message);
    }

    private Problem Pose(IOperator map, double[] x, Box? box = null)
    {
        var problem = new Problem(_pool, map, box ?? Box.Free(x.Length));
        problem.BeginSolve(1e-8, new TimeBudget(null, CancellationToken.None), isResumed: false);
        Assert.True(problem.StartAt(x));
        return problem;
    }

    private double[] Take(IOperator map, double[] x, Box? box = null)
    {
        var jacobian = new JacobianMatrix(Pose(map, x, box));
        Assert.True(jacobian.Refresh());
        var dense = new double[x.Length * x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<double> row = jacobian.Row(i, out ReadOnlySpan<int> columns);
            for (int k = 0; k < row.Length; k++)
                dense[(i * x.Length) + columns[k]] = row[k];
        }

        return dense;
    }

    /// <summary>Entry k, at a random (i, j) that may repeat, adds sin(xⱼ + k) to Fᵢ.</summary>
    private sealed class Sines
    {
        public Sines(int size, int count, int denseRows)
        {
            var random = new Random(size);
            Entries =
            [
                .. Enumerable.Range(0, count).Select(_ => (random.Next(size), random.Next(size))),
                .. Enumerable.Range(0, denseRows * size).Select(k => (k / size, k % size)),
            ];
            random.Shuffle(Entries);
        }

        public (int Row, int Column)[] Entries { get; }

        public void Evaluate(ReadOnlySpan<double> x, Span<double> f)
        {
            for (int k = 0; k < Entries.Length; k++)
                f[Entries[k].Row] += Math.Sin(x[Entries[k].Column] + k);
        }

        public void Values(ReadOnlySpan<double> x, Span<double> values)
        {
            for (int k = 0; k < Entries.Length; k++)
                values[k] += Math.Cos(x[Entries[k].Column] + k);
        }

        public double[] Dense(double[] x)
        {
            var dense = new double[x.Length * x.Length];
            for (int k = 0; k < Entries.Length; k++)
                dense[(Entries[k].Row * x.Length) + Entries[k].Column] += Math.Cos(x[Entries[k].Column] + k);
            return dense;
        }
    }
}
