using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using MathNet.Numerics.LinearAlgebra;
using ViRealtime.LinearAlgebra;
using ViRealtime.Memory;
using ViRealtime.Perf.Papers;

namespace ViRealtime.Perf.Benchmarks;

/// <summary>The kernel's dense linear algebra against Math.NET's managed code.</summary>
[MemoryDiagnoser]
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory, BenchmarkLogicalGroupRule.ByParams)]
public class LinearAlgebraBenchmarks : IDisposable
{
    private readonly BufferPool _pool = new();
    private Matrix<double> _matrix = null!;
    private Vector<double> _vector = null!;
    private Vector<double> _product = null!;
    private double[] _rows = [];
    private LuFactor _lu = null!;
    private CholeskyFactor _cholesky = null!;

    [Params(100, 500)]
    public int Size { get; set; }

    [GlobalSetup]
    public void Create()
    {
        Matrix<double> root = LinearProblems.Entries(new Random(1), Size, Size);
        _matrix = root.TransposeThisAndMultiply(root) + Matrix<double>.Build.DenseIdentity(Size);
        _vector = root.Row(0);
        _product = root.Row(1);
        _rows = _matrix.ToRowMajorArray();
        _lu = new LuFactor(_pool, Size);
        _cholesky = new CholeskyFactor(_pool, Size);

        // A factorization that fails stops early, and would seem fast.
        if (!Lu() || !Cholesky())
            throw new InvalidOperationException("The matrix could not be factorized.");
    }

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("product")]
    public void MathNetProduct() => _matrix.Multiply(_vector, _product);

    [Benchmark]
    [BenchmarkCategory("product")]
    public void Product() => Dense.Multiply(_rows, _vector.AsArray(), _product.AsArray());

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("LU")]
    public object MathNetLu() => _matrix.LU();

    [Benchmark]
    [BenchmarkCategory("LU")]
    public bool Lu()
    {
        _lu.Matrix.Load(Size, _rows);
        return _lu.Factor();
    }

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("Cholesky")]
    public object MathNetCholesky() => _matrix.Cholesky();

    [Benchmark]
    [BenchmarkCategory("Cholesky")]
    public bool Cholesky()
    {
        _cholesky.Matrix.Load(Size, _rows);
        _cholesky.Start();
        return _cholesky.Continue(new Pacer()) == FactorStatus.Done;
    }

    public void Dispose()
    {
        _pool.Dispose();
        GC.SuppressFinalize(this);
    }
}
