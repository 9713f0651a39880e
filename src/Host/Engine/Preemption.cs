using System.Diagnostics;

namespace ViRealtime.Hosting.Engine;

/// <summary>Decides when a newer update cuts the present solve short. Its owner must make the calls one at a time.</summary>
/// <remarks>
/// A solve that is cut short is not published. The solver takes the newer updates, and goes on from where it was. So that a
/// steady stream cannot starve every solve, each attempt is protected for a time, its quantum, which grows with the time that the
/// attempts before it have taken. One of them therefore finishes, and a correction waits for only a part of that time.
/// </remarks>
internal sealed class Preemption : IDisposable
{
    /// <summary>The quantum's share of the time spent so far. More ends a starved solve sooner, but cuts later.</summary>
    private const double ShareOfTimeSpent = 0.5;

    /// <summary>While updates keep coming, the next solve may take this many times as long as the last.</summary>
    private const double AllowanceInStream = 1.5;

    /// <summary>Cutting a solve costs one more measurement of its gap, which a shorter solve would not repay.</summary>
    private static readonly TimeSpan ShortestQuantum = TimeSpan.FromMilliseconds(250);

    private CancellationTokenSource _cut = new();
    private TimeSpan _quantum = ShortestQuantum;
    private TimeSpan _timeSpent;
    private long _startedAt;
    private bool _isSolving;
    private bool _isObsolete;

    /// <summary>Starts an attempt, and returns the token that cuts it short.</summary>
    public CancellationToken Begin()
    {
        if (!_cut.TryReset())
        {
            _cut.Dispose();
            _cut = new CancellationTokenSource();
        }

        _isSolving = true;
        _isObsolete = false;
        _startedAt = Stopwatch.GetTimestamp();
        return _cut.Token;
    }

    /// <summary>Notes that an update is waiting, so that the present attempt ends with its quantum.</summary>
    public void NoteUpdate()
    {
        if (!_isSolving || _isObsolete)
            return;
        _isObsolete = true;
        TimeSpan left = _quantum - Stopwatch.GetElapsedTime(_startedAt);
        if (left > TimeSpan.Zero)
            _cut.CancelAfter(left);
        else
            _cut.Cancel();
    }

    /// <summary>Ends the present attempt, whatever is left of its quantum.</summary>
    public void CutNow()
    {
        if (_isSolving)
            _cut.Cancel();
    }

    /// <summary>Ends an attempt, and returns whether it was cut short.</summary>
    public bool End(SolveStatus status)
    {
        TimeSpan elapsed = Stopwatch.GetElapsedTime(_startedAt);
        bool wasCut = status == SolveStatus.Deadline && _cut.IsCancellationRequested;
        _isSolving = false;
        if (wasCut)
        {
            _timeSpent += elapsed;
            _quantum = Longer(_quantum, ShareOfTimeSpent * _timeSpent);
        }
        else
        {
            _timeSpent = TimeSpan.Zero;
            _quantum = _isObsolete ? Longer(ShortestQuantum, AllowanceInStream * elapsed) : ShortestQuantum;
        }

        return wasCut;
    }

    public void Dispose() => _cut.Dispose();

    private static TimeSpan Longer(TimeSpan one, TimeSpan other) => one > other ? one : other;
}
