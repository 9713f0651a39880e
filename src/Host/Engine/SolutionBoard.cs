using System.Collections.Immutable;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Threading.Channels;
using ViRealtime.Adapters;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// Where a solver publishes its solutions, each an immutable snapshot. A reader takes the latest, waits for one that includes its
/// update, or subscribes. Posting never waits for a reader to read, and a reader never continues on the solver's thread.
/// </summary>
internal sealed class SolutionBoard
{
    private volatile Posting _current = new(null);
    private ImmutableArray<Action<Solution?>> _subscribers = [];

    public Solution? Latest => _current.Solution;

    /// <summary>How long ago the newest solution was posted.</summary>
    public TimeSpan Age => Stopwatch.GetElapsedTime(_current.PostedAt);

    /// <summary>Why there will be no more solutions; null while there may be.</summary>
    public Exception? Closure { get; private set; }

    public void Post(Solution solution)
    {
        Posting previous = _current;
        _current = new Posting(solution);
        Announce(previous, solution);
    }

    /// <summary>Says that there will be no more solutions, which ends all waits and subscriptions.</summary>
    /// <param name="reason">Why. If it is closed twice, the first reason stands.</param>
    public void Close(Exception reason)
    {
        Closure ??= reason;
        Announce(_current, null);
    }

    /// <summary>The newest solution, as soon as there is one that includes an update.</summary>
    /// <exception cref="UnavailableException">The solver stopped first.</exception>
    public async Task<Solution> WaitAsync(long sequence, CancellationToken cancellation = default)
    {
        while (true)
        {
            Posting posting = _current;
            if (posting.Solution is { } solution && solution.Sequence >= sequence)
                return solution;

            // The solver may have posted once more just before it closed the board, and that solution may be the one.
            if (Closure is { } reason && posting == _current)
                throw new UnavailableException(reason.Message, reason);
            await posting.Replaced.Task.WaitAsync(cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>The newest solution and then each later one, until the board closes.</summary>
    /// <param name="keep">What is kept of a solution while it waits for the reader. It runs on the solver's thread.</param>
    /// <param name="backlog">How many may wait. Beyond that the oldest are dropped.</param>
    /// <param name="cancellation">Ends the subscription.</param>
    public async IAsyncEnumerable<T> SubscribeAsync<T>(
        Func<Solution, T> keep, int backlog, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var queue = Channel.CreateBounded<T>(new BoundedChannelOptions(backlog) { FullMode = BoundedChannelFullMode.DropOldest });

        // A solution that is posted while we subscribe comes twice: as the latest, and by its announcement.
        Solution? last = null;
        void Deliver(Solution? solution)
        {
            lock (queue)
            {
                if (solution is not null && solution != last)
                {
                    last = solution;
                    queue.Writer.TryWrite(keep(solution));
                }

                if (Closure is not null)
                    queue.Writer.TryComplete();
            }
        }

        Action<Solution?> subscriber = Deliver;
        lock (queue)
        {
            ImmutableInterlocked.Update(ref _subscribers, subscribers => subscribers.Add(subscriber));
            Deliver(Latest);
        }

        try
        {
            await foreach (T item in queue.Reader.ReadAllAsync(cancellation).ConfigureAwait(false))
                yield return item;
        }
        finally
        {
            ImmutableInterlocked.Update(ref _subscribers, subscribers => subscribers.Remove(subscriber));
        }
    }

    /// <summary>Wakes those who wait, and tells the subscribers. The solution is null if the board has closed.</summary>
    private void Announce(Posting replaced, Solution? solution)
    {
        replaced.Replaced.TrySetResult();
        foreach (Action<Solution?> subscriber in _subscribers)
            subscriber(solution);
    }

    /// <summary>What is on the board for a while. Those who want something newer wait for it to be replaced.</summary>
    private sealed class Posting(Solution? solution)
    {
        public Solution? Solution => solution;

        public long PostedAt { get; } = Stopwatch.GetTimestamp();

        public TaskCompletionSource Replaced { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
