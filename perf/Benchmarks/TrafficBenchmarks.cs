using BenchmarkDotNet.Attributes;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Traffic;
using ViRealtime.Traffic;

namespace ViRealtime.Perf.Benchmarks;

/// <summary>Whole solves of the sample city, on one thread.</summary>
[MemoryDiagnoser]
public class TrafficBenchmarks : IDisposable
{
    private readonly TrafficProblem _problem = ((TrafficModel)Model.Load("samples/city/riverton_net.tntp")).Network.Problem;
    private readonly TrafficSolver _solver;
    private readonly int _busiest;
    private bool _halved;

    public TrafficBenchmarks()
    {
        _solver = new TrafficSolver(_problem);
        _solver.Solve();
        _busiest = Enumerable.Range(0, _problem.Links.Length).MaxBy(_solver.Flow);
    }

    [Benchmark(Baseline = true)]
    public SolveResult Cold()
    {
        using var solver = new TrafficSolver(_problem);
        return solver.Solve();
    }

    [Benchmark]
    public SolveResult BusiestLinkHalvedOrRestored()
    {
        _halved = !_halved;
        _solver.TryUpdate([TrafficChange.CapacityFactor(_busiest, _halved ? 0.5 : 1)], out _);
        return _solver.Solve();
    }

    public void Dispose()
    {
        _solver.Dispose();
        GC.SuppressFinalize(this);
    }
}
