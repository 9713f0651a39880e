using System.Diagnostics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// Solves a model under updates that are not kept, or for a question. It has a solver of its own, made when first asked and then kept warm, and
/// answers one question at a time on one thread, so the live solver never waits for it.
/// </summary>
internal sealed class WhatIf(Model model, SolverSettings settings, Sequencer sequencer, CancellationToken stopped) : IDisposable
{
    private const int MostWaiting = 8;

    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(60);

    private readonly SemaphoreSlim _turn = new(1);
    private LiveModel? _live;
    private int _waiting;
    private bool _isDisposed;

    /// <exception cref="InputException">The trial does not fit the model as it now is.</exception>
    /// <exception cref="UnavailableException">Too many are waiting.</exception>
    public Task<Solution> SolveAsync(Update trial, CancellationToken cancellation) => SolveAsync(trial, (_, solution) => solution, cancellation);

    /// <summary>Solves, with a trial or without, and reads from the solver before its next turn.</summary>
    public async Task<T> SolveAsync<T>(Update? trial, Func<LiveModel, Solution, T> read, CancellationToken cancellation)
    {
        try
        {
            if (Interlocked.Increment(ref _waiting) > MostWaiting)
                throw new UnavailableException($"{MostWaiting} what-ifs are already waiting") { IsBusy = true };
            await _turn.WaitAsync(cancellation).ConfigureAwait(false);
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }

        return await Task.Factory.StartNew(() => Solve(trial, read, cancellation), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .ConfigureAwait(false);
    }

    public void Dispose()
    {
        _turn.Wait();
        _live?.Dispose();
        _isDisposed = true;
        _turn.Release();
    }

    private T Solve<T>(Update? trial, Func<LiveModel, Solution, T> read, CancellationToken cancellation)
    {
        try
        {
            if (_isDisposed)
                throw new UnavailableException($"{model.Name} has been stopped");
            _live ??= model.Start(settings.Method);
            long start = Stopwatch.GetTimestamp();
            (Update state, long sequence) = sequencer.Snapshot();
            _live.Suppose(state, trial ?? state);
            using var wanted = CancellationTokenSource.CreateLinkedTokenSource(cancellation, stopped);
            long allocated = GC.GetAllocatedBytesForCurrentThread();
            SolveResult result = _live.Solver.Solve(settings.ToOptions() with { Deadline = Longest }, wanted.Token);
            stopped.ThrowIfCancellationRequested();
            return read(_live, _live.Capture(new Summary(sequence, result, Stopwatch.GetElapsedTime(start), GC.GetAllocatedBytesForCurrentThread() - allocated)));
        }
        finally
        {
            _turn.Release();
        }
    }
}
