using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace ViRealtime.Threading;

/// <summary>
/// The calling thread and its helpers, which share an <see cref="IOrderedJob"/> without allocating. The caller never waits
/// for a helper to wake: items go to whoever is ready.
/// </summary>
internal sealed class WorkerTeam : IDisposable
{
    private const int SpinsBeforeYield = 2000;

    // Waking a thread can take as long as a small job, so helpers poll for this long before they sleep.
    private static readonly TimeSpan StayAlert = TimeSpan.FromMilliseconds(1.5);

    private readonly (Thread Thread, AutoResetEvent Wake)[] _helpers;
    private IOrderedJob? _job;
    private ExceptionDispatchInfo? _failure;
    private volatile bool _stopping;
    private long _allocatedBytes;

    // Tickets count up over all jobs, so a helper that wakes late cannot mistake one job's item for another's.
    private long _firstTicket;
    private long _nextTicket;
    private long _endTicket;
    private long _turn;

    public WorkerTeam(int size)
    {
        _helpers = new (Thread, AutoResetEvent)[size - 1];
        for (int i = 0; i < _helpers.Length; i++)
        {
            int worker = i + 1;
            var wake = new AutoResetEvent(false);
            _helpers[i] = (new Thread(() => Help(worker, wake)) { IsBackground = true, Name = "solver helper" }, wake);
            _helpers[i].Thread.Start();
        }
    }

    public int Size => _helpers.Length + 1;

    /// <summary>Managed bytes that the helpers have allocated while working.</summary>
    public long AllocatedBytes => Interlocked.Read(ref _allocatedBytes);

    /// <summary>Wakes the helpers, so that they are ready for a job that is about to come.</summary>
    public void Alert()
    {
        foreach ((_, AutoResetEvent wake) in _helpers)
            wake.Set();
    }

    /// <summary>Runs items 0 to <paramref name="count"/> − 1, and returns when all are committed.</summary>
    public void Run(IOrderedJob job, int count)
    {
        _job = job;
        _firstTicket = _endTicket;
        Volatile.Write(ref _endTicket, _firstTicket + count);
        Alert();
        Work(0);
        AwaitTurn(_endTicket);
        _job = null;
        Interlocked.Exchange(ref _failure, null)?.Throw();
    }

    /// <summary>Lets the helpers end, without waiting for them.</summary>
    public void Stop()
    {
        if (_stopping)
            return;
        _stopping = true;
        Alert();
    }

    public void Dispose()
    {
        Stop();
        foreach ((Thread thread, AutoResetEvent wake) in _helpers)
        {
            thread.Join();
            wake.Dispose();
        }
    }

    private void Help(int worker, AutoResetEvent wake)
    {
        while (!_stopping && wake.WaitOne())
        {
            for (long since = Stopwatch.GetTimestamp(); !_stopping && Stopwatch.GetElapsedTime(since) < StayAlert; Thread.Yield())
            {
                if (Work(worker))
                    since = Stopwatch.GetTimestamp();
            }
        }
    }

    private bool Work(int worker)
    {
        bool found = false;
        while (Volatile.Read(ref _nextTicket) is var ticket && ticket < Volatile.Read(ref _endTicket))
        {
            found = true;
            if (Interlocked.CompareExchange(ref _nextTicket, ticket + 1, ticket) == ticket)
                Serve(worker, ticket);
        }

        return found;
    }

    private void Serve(int worker, long ticket)
    {
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        int item = (int)(ticket - _firstTicket);
        try
        {
            _job!.Prepare(worker, item);
            AwaitTurn(ticket);
            _job.Commit(worker, item);
        }
        catch (Exception failure)
        {
            AwaitTurn(ticket);
            _failure ??= ExceptionDispatchInfo.Capture(failure);
        }

        if (worker > 0)
            Interlocked.Add(ref _allocatedBytes, GC.GetAllocatedBytesForCurrentThread() - allocated);
        Volatile.Write(ref _turn, ticket + 1);
    }

    private void AwaitTurn(long ticket)
    {
        for (int spins = 0; Volatile.Read(ref _turn) < ticket; spins++)
        {
            if (spins < SpinsBeforeYield)
                Thread.SpinWait(1);
            else
                Thread.Yield();
        }
    }
}
