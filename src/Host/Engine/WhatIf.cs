using System.Diagnostics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// Solves a model for a trial update that is not kept, or to answer a question. It has a solver of its own, which is created on
/// first use and then kept warm, so the live solver never waits for it. Requests take turns, and each is solved on one thread.
/// </summary>
internal sealed class WhatIf(
    Model model, SolverSettings settings, CommittedState committed, SolutionBoard board, CancellationToken stopped) : IDisposable
{
    /// <summary>How many requests may wait for their turn. Further ones are told that the service is busy.</summary>
    private const int MostWaiting = 8;

    /// <summary>Replaces the live solver's deadline, and bounds how long one request keeps the others waiting.</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(60);

    private readonly SemaphoreSlim _turn = new(1);
    private LiveModel? _live;
    private int _waiting;
    private bool _isDisposed;

    /// <exception cref="InputException">The trial does not fit the model as it now is.</exception>
    /// <exception cref="UnavailableException">Too many are waiting.</exception>
    public Task<Solution> SolveAsync(Update trial, CancellationToken cancellation) =>
        SolveAsync(trial, (_, solution) => solution, cancellation);

    /// <summary>Solves, with a trial or without, and lets the caller read from the solver before the next turn begins.</summary>
    public async Task<T> SolveAsync<T>(Update? trial, Func<LiveModel, Solution, T> read, CancellationToken cancellation)
    {
        await WaitForTurnAsync(cancellation).ConfigureAwait(false);
        return await DedicatedThread.RunAsync(() =>
        {
            try
            {
                return Solve(trial, read, cancellation);
            }
            finally
            {
                _turn.Release();
            }
        }).ConfigureAwait(false);
    }

    public void Dispose()
    {
        _turn.Wait();
        _live?.Dispose();
        _isDisposed = true;
        _turn.Release();
    }

    private async Task WaitForTurnAsync(CancellationToken cancellation)
    {
        int waiting = Interlocked.Increment(ref _waiting);
        try
        {
            if (waiting > MostWaiting)
                throw new UnavailableException($"{MostWaiting} what-ifs are already waiting") { IsBusy = true };
            await _turn.WaitAsync(cancellation).ConfigureAwait(false);
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }
    }

    private T Solve<T>(Update? trial, Func<LiveModel, Solution, T> read, CancellationToken cancellation)
    {
        if (_isDisposed)
            throw new UnavailableException($"{model.Name} has been stopped");
        _live ??= model.Start(settings.Method);
        long start = Stopwatch.GetTimestamp();

        (Layers inForce, long sequence) = committed.Snapshot();
        _live.Suppose(inForce, trial);
        _live.AdoptCorrections(board.Latest, trial);

        using var cancelledOrStopped = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopped);
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        SolveResult result = _live.Solver.Solve(settings.ToOptions() with { Deadline = Deadline }, cancelledOrStopped.Token);
        stopped.ThrowIfCancellationRequested();
        long allocated = GC.GetAllocatedBytesForCurrentThread() - allocatedBefore;
        Solution solution = _live.Capture(new Summary(sequence, result, Stopwatch.GetElapsedTime(start), allocated));
        return read(_live, solution);
    }
}
