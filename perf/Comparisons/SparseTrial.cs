using System.Diagnostics;
using System.Runtime;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Operators;

namespace ViRealtime.Perf.Comparisons;

/// <summary>What <c>auto</c> takes on one affine model. Times are in milliseconds.</summary>
internal sealed class SparseTrial
{
    public const int Changes = 5;
    public const int DeadlineMilliseconds = 100;

    private const double LargestChange = 0.01;

    // A cold solve is repeated, each time by a new solver, up to this often or until this much time has gone. The least counts.
    private const int MostColdRuns = 5;
    private const double ColdMilliseconds = 500;

    private readonly SolveOptions _options;
    private readonly List<double> _warm = [];

    public SparseTrial(Model model, SolveOptions options)
    {
        _options = options;
        Name = model.Name;
        long compiled = JitInfo.GetCompiledMethodCount(currentThread: true);
        double spent = 0;
        for (int run = 0; run < MostColdRuns && spent < ColdMilliseconds; run++)
            spent += SolveCold(model, thenWarm: run == 0);

        using LiveModel live = model.Start();
        SolveOptions hurried = options with { Deadline = TimeSpan.FromMilliseconds(DeadlineMilliseconds) };
        (SolveResult result, double time) = Solve(live.Solver, hurried);
        Returned = result.Status == SolveStatus.Deadline ? time : null;
        HasCompiled = JitInfo.GetCompiledMethodCount(currentThread: true) > compiled;
    }

    public string Name { get; }

    /// <summary>Whether any code was compiled during the trial.</summary>
    public bool HasCompiled { get; }

    public int Size { get; private set; }

    public SolveResult Result { get; private set; }

    public double Create { get; private set; } = double.PositiveInfinity;

    public double Cold { get; private set; } = double.PositiveInfinity;

    /// <summary>The median over the changes that were solved; null if none was.</summary>
    public double? Warm => _warm.Count > 0 ? _warm.Median() : null;

    public int SolvedChanges => _warm.Count;

    /// <summary>When a cold solve returned that the deadline cut short; null if it had ended by then.</summary>
    public double? Returned { get; }

    public long PooledBytes { get; private set; }

    /// <summary>The managed bytes of all the solves together.</summary>
    public long AllocatedBytes { get; private set; }

    // Returns the time to create and solve.
    private double SolveCold(Model model, bool thenWarm)
    {
        long start = Stopwatch.GetTimestamp();
        using LiveModel live = model.Start();
        double create = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        var solver = (ViSolver)live.Solver;
        (Result, double cold) = Solve(solver, _options);
        Create = Math.Min(Create, create);
        Cold = Math.Min(Cold, cold);
        Size = solver.Solution.Length;
        if (thenWarm && Result.Converged)
            SolveWarm(solver);
        PooledBytes = Math.Max(PooledBytes, solver.PooledBytes);
        return create + cold;
    }

    // Each change starts from the solved model, so the solver goes back to that in between.
    private void SolveWarm(ViSolver solver)
    {
        double[] offset = [.. ((AffineOperator)solver.Problem.Operator).Offset];
        var random = new Random(1);
        for (int change = 0; change < Changes; change++)
        {
            SetOffset(solver, [.. offset.Select(entry => entry * (1 + (LargestChange * ((2 * random.NextDouble()) - 1))))]);
            (SolveResult result, double time) = Solve(solver, _options);
            if (result.Converged)
                _warm.Add(time);
            SetOffset(solver, offset);
            if (!Solve(solver, _options).Result.Converged)
                return;
        }
    }

    private static void SetOffset(ViSolver solver, double[] offset)
    {
        if (!solver.TryUpdate([.. offset.Select((value, index) => ViChange.Offset(index, value))], out Refusal refusal))
            throw new InvalidOperationException($"An update was refused: {refusal.Reason}.");
    }

    private (SolveResult Result, double Time) Solve(ISolver solver, SolveOptions options)
    {
        long allocated = GC.GetAllocatedBytesForCurrentThread(), start = Stopwatch.GetTimestamp();
        SolveResult result = solver.Solve(options);
        double time = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - allocated;
        return (result, time);
    }
}
