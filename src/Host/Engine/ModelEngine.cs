using System.Diagnostics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Hosting.Engine;

/// <summary>
/// One model's solver thread. It takes all the updates that are waiting, applies them, solves once, and posts the solution. So a
/// burst of updates is coalesced into one solve, and a solution may be the first to include many. An update that comes during a
/// long solve cuts it short, as <see cref="Preemption"/> decides.
/// </summary>
internal sealed class ModelEngine : ISolveObserver, IDisposable
{
    private readonly object _gate = new();
    private readonly Preemption _preemption = new();
    private readonly SolveOptions _options;
    private readonly Thread _thread;
    private readonly bool _refines;

    /// <summary>The updates that the solver has, and no posted solution includes yet.</summary>
    private readonly List<Update> _unposted = [];

    // A double buffer: other threads add to one list under the gate while the solver's thread reads the other. The sequence is
    // that of the last update that was queued.
    private List<(Update Update, Update Effect)> _waiting = [];
    private List<(Update Update, Update Effect)> _taken = [];
    private long _sequence;
    private bool _isStopped;

    // What the attempts since the last post have cost, and the iterations of all the slices since the last update.
    private TimeSpan _elapsed;
    private long _allocatedBytes;
    private long _iterations;

    /// <summary>Creates the solver.</summary>
    /// <param name="model">The model.</param>
    /// <param name="settings">How to solve it.</param>
    /// <param name="refines">Whether a solve that its deadline cut short is taken up again at once after posting.</param>
    /// <exception cref="InputException">The settings do not fit.</exception>
    public ModelEngine(Model model, SolverSettings settings, bool refines)
    {
        _options = settings.ToOptions(model) with { Observer = this };
        _refines = refines;
        Model = model;
        Live = model.Start(settings.Method, settings.ThreadCount);
        _thread = new Thread(Run) { IsBackground = true, Name = $"solver {model.Name}" };
    }

    public Model Model { get; }

    public LiveModel Live { get; }

    public SolutionBoard Board { get; } = new();

    /// <inheritdoc cref="Summary.LeaseRevision"/>
    public long? LeaseRevision { get; init; }

    /// <summary>
    /// Called on the solver's thread after each post, with the solution and the updates that it is the first to include.
    /// </summary>
    public Action<Solution, IReadOnlyList<Update>>? Posted { get; set; }

    /// <summary>How far the present solve has come, for showing progress.</summary>
    public (int Iteration, double Error)? Progress { get; private set; }

    public void Start() => _thread.Start();

    /// <summary>Queues an admitted update. Those queued before the start are part of the first solve.</summary>
    /// <param name="update">The update as it was received, which <see cref="Posted"/> is given.</param>
    /// <param name="effect">What it changes for the solver, once overlays are taken into account.</param>
    /// <param name="sequence">Its sequence.</param>
    public void Enqueue(Update update, Update effect, long sequence)
    {
        lock (_gate)
        {
            _waiting.Add((update, effect));
            _sequence = sequence;
            _preemption.NoteUpdate();
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Cuts the present solve short, posts what it has, and solves no more.</summary>
    public void Stop()
    {
        lock (_gate)
        {
            _isStopped = true;
            _preemption.CutNow();
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Stops without posting what it has, and tells readers why.</summary>
    public void Abandon(Exception reason)
    {
        Board.Close(reason);
        Stop();
    }

    public void Dispose()
    {
        Stop();
        if (_thread.IsAlive)
            _thread.Join();
        Live.Dispose();
        _preemption.Dispose();
    }

    void ISolveObserver.OnIteration(int iteration, double error) => Progress = (iteration, error);

    private void Run()
    {
        try
        {
            bool waitsForUpdate = false;
            while (TryTakeUpdates(waitsForUpdate, out long sequence, out CancellationToken cut))
            {
                SolveResult result = ApplyAndSolve(cut);
                bool isObsolete;
                lock (_gate)
                    isObsolete = _preemption.End(result.Status) && !_isStopped;
                if (!isObsolete && Board.Closure is null)
                    Post(sequence, result);
                bool hasMoreToRefine = _refines && result.Status == SolveStatus.Deadline;
                waitsForUpdate = !hasMoreToRefine;
            }

            Board.Close(new OperationCanceledException($"the solver of {Model.Name} has been stopped"));
        }
        catch (Exception failure)
        {
            Board.Close(new InvalidOperationException($"the solver of {Model.Name} has failed: {failure.Message}", failure));
        }
    }

    /// <summary>Moves the waiting updates to <see cref="_taken"/> and begins an attempt, unless the solver is to stop.</summary>
    /// <param name="waitsForUpdate">Whether there is nothing to do until an update comes.</param>
    /// <param name="sequence">The sequence that the updates lead to.</param>
    /// <param name="cut">Cuts the attempt short.</param>
    private bool TryTakeUpdates(bool waitsForUpdate, out long sequence, out CancellationToken cut)
    {
        _taken.Clear();
        lock (_gate)
        {
            while (waitsForUpdate && _waiting.Count == 0 && !_isStopped)
                Monitor.Wait(_gate);
            (_taken, _waiting) = (_waiting, _taken);
            sequence = _sequence;
            cut = _preemption.Begin();
            if (!_isStopped)
                return true;

            // Even a solver that is stopped at once posts its first solution.
            _preemption.CutNow();
            return Board is { Latest: null, Closure: null };
        }
    }

    private SolveResult ApplyAndSolve(CancellationToken cut)
    {
        Progress = null;
        foreach ((Update update, _) in _taken)
            _unposted.Add(update);
        if (_taken.Count > 0)
            _iterations = 0;

        // The limit on iterations is for the whole solve, however a deadline slices it.
        SolveOptions options = _options with { MaxIterations = (int?)(_options.MaxIterations - _iterations) };
        long allocatedBefore = AllocatedBytes();
        long start = Stopwatch.GetTimestamp();
        foreach ((_, Update effect) in _taken)
            Live.Apply(effect);
        SolveResult result = Live.Solver.Solve(options, cut);
        _elapsed += Stopwatch.GetElapsedTime(start);
        _allocatedBytes += AllocatedBytes() - allocatedBefore;
        _iterations += result.Iterations;
        return result;
    }

    private void Post(long sequence, SolveResult result)
    {
        long behind = Volatile.Read(ref _sequence) - sequence;
        Solution solution = Live.Capture(new Summary(sequence, result, _elapsed, _allocatedBytes, LeaseRevision, behind));
        Board.Post(solution);
        Posted?.Invoke(solution, _unposted);
        _unposted.Clear();
        _elapsed = TimeSpan.Zero;
        _allocatedBytes = 0;
    }

    private long AllocatedBytes() => GC.GetAllocatedBytesForCurrentThread() + Live.HelperAllocatedBytes;
}
