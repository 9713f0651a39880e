using BenchmarkDotNet.Attributes;
using ViRealtime.LinearAlgebra;
using ViRealtime.LinearAlgebra.Sparse;
using ViRealtime.Memory;

namespace ViRealtime.Perf.Benchmarks;

/// <summary>
/// The sparse factorizations, on the five-point Laplacian of a grid of 10,000 points. A narrow grid has only short columns, and
/// a square one has most of its work in dense panels.
/// </summary>
[MemoryDiagnoser]
public class SparseFactorBenchmarks : IDisposable
{
    private const int Size = 10_000;

    private readonly BufferPool _pool = new();
    private readonly Pacer _pacer = new();
    private readonly double[] _x = new double[Size];
    private SparsePattern _pattern = null!;
    private SparseFactor _ldl = null!;
    private SparseFactor _staticLu = null!;
    private SparseFactor _pivotingLu = null!;

    [Params(2, 100)]
    public int Width { get; set; }

    [GlobalSetup]
    public void Create()
    {
        int[] rowStart = new int[Size + 1];
        List<int> columns = [];
        List<double> values = [];
        for (int row = 0; row < Size; row++)
        {
            foreach (int column in new[] { row - Width, row - 1, row, row + 1, row + Width })
            {
                bool isInLine = column / Width == row / Width || column % Width == row % Width;
                if (column is < 0 or >= Size || !isInLine)
                    continue;
                columns.Add(column);
                values.Add(column == row ? 4 : -1);
            }

            rowStart[row + 1] = columns.Count;
        }

        _pattern = new SparsePattern(rowStart, [.. columns]);
        SymbolicFactor symbolic = SymbolicFactor.Of(_pattern)!;
        _ldl = new LdlFactor(_pool, symbolic, signs: []);
        _staticLu = new StaticLuFactor(_pool, symbolic);
        _pivotingLu = new PivotingLuFactor(_pool, symbolic);
        foreach (SparseFactor factor in new[] { _ldl, _staticLu, _pivotingLu })
        {
            factor.Load([.. values]);

            // A factorization that fails stops early, and would seem fast.
            if (!Factor(factor))
                throw new InvalidOperationException("The matrix could not be factorized.");
        }
    }

    [Benchmark]
    public long Order() => SymbolicFactor.Of(_pattern)!.Entries;

    [Benchmark]
    public bool Ldl() => Factor(_ldl);

    [Benchmark]
    public bool StaticLu() => Factor(_staticLu);

    [Benchmark]
    public bool PivotingLu() => Factor(_pivotingLu);

    [Benchmark]
    public void Solve()
    {
        Array.Fill(_x, 1);
        _ldl.Solve(_x);
    }

    public void Dispose()
    {
        _pool.Dispose();
        GC.SuppressFinalize(this);
    }

    private bool Factor(SparseFactor factor)
    {
        factor.Start(shift: [], isKept: [], leastPivots: []);
        return factor.Continue(_pacer) == FactorStatus.Done;
    }
}
