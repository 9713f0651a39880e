using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>Where a solver posts each whole solution. Posting never waits for a reader, and no reader runs on its thread.</summary>
internal sealed class SolutionBoard
{
    private volatile Posting _current = new(null);

    public Solution? Latest => _current.Solution;

    /// <summary>Why there will be no more solutions; null while there may be.</summary>
    public Exception? Closure { get; private set; }

    public void Post(Solution solution)
    {
        Posting previous = _current;
        _current = new Posting(solution);
        previous.Replaced.TrySetResult();
    }

    public void Close(Exception reason)
    {
        Closure = reason;
        _current.Replaced.TrySetResult();
    }

    /// <summary>The newest solution, as soon as there is one that includes an update.</summary>
    /// <exception cref="UnavailableException">The solver stopped first.</exception>
    public async Task<Solution> WaitAsync(long sequence, CancellationToken cancellation = default)
    {
        while (true)
        {
            Posting posting = _current;
            if (posting.Solution is { } solution && solution.Summary.Sequence >= sequence)
                return solution;
            if (Closure is { } reason && posting == _current)
                throw new UnavailableException(reason.Message, reason);
            await posting.Replaced.Task.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }

    private sealed class Posting(Solution? solution)
    {
        public Solution? Solution => solution;

        public TaskCompletionSource Replaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
