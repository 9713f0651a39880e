using System.Diagnostics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>The summary of a model as it was loaded, with no change in force, for the present one to be compared with.</summary>
/// <remarks>
/// The live solver's first solution usually is this one. It is not if the model started from a stored state, or if an update or a
/// deadline cut the first solve short. Then the first request has the model solved, on a solver that lasts only for that solve.
/// </remarks>
internal sealed class Baseline(Model model, SolverSettings settings, CancellationToken stopped)
{
    private readonly Lock _lock = new();
    private Task<byte[]>? _summaryJson;

    /// <summary>Keeps the summary of a live solution, if that is the finished one of the model as loaded.</summary>
    public void Offer(Solution solution)
    {
        if (solution.Sequence > 0 || solution.Result.Status != SolveStatus.Converged)
            return;
        lock (_lock)
            _summaryJson = Task.FromResult(solution.SummaryJson);
    }

    /// <summary>All callers share one solve, which goes on if they give up, and is tried again if it fails.</summary>
    public Task<byte[]> GetJsonAsync(CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (_summaryJson is null or { IsFaulted: true })
                _summaryJson = DedicatedThread.RunAsync(Solve);
            return _summaryJson.WaitAsync(cancellation);
        }
    }

    private byte[] Solve()
    {
        using LiveModel live = model.Start(settings.Method);
        long start = Stopwatch.GetTimestamp();
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        SolveResult result = live.Solver.Solve(settings.ToOptions() with { Deadline = WhatIf.Deadline }, stopped);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        stopped.ThrowIfCancellationRequested();
        return live.Capture(new Summary(0, result, Stopwatch.GetElapsedTime(start), allocated)).SummaryJson;
    }
}
