using Microsoft.Extensions.Logging;

namespace ViRealtime.Hosting.Telemetry;

/// <summary>
/// Passes on only so many lines a minute, so that one sender cannot fill a disk or drown the others' lines. The first line of a
/// later minute is preceded by a count of those that were left out.
/// </summary>
/// <param name="log">Where the lines go.</param>
/// <param name="subject">What they are about.</param>
/// <param name="time">The clock.</param>
internal sealed partial class BoundedLog(ILogger log, string subject, TimeProvider time) : ILogger
{
    public const int LinesInMinute = 30;

    private readonly Lock _gate = new();
    private long _minuteStartedAt = time.GetTimestamp();
    private long _lines;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => log.BeginScope(state);

    public bool IsEnabled(LogLevel logLevel) => log.IsEnabled(logLevel);

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        lock (_gate)
        {
            if (time.GetElapsedTime(_minuteStartedAt) >= TimeSpan.FromMinutes(1))
                StartMinute();
            _lines++;
            if (_lines <= LinesInMinute)
                log.Log(logLevel, eventId, state, exception, formatter);
            else if (_lines == LinesInMinute + 1)
                LogPausing(log, subject);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Subject}: further lines about it are left out for up to a minute")]
    private static partial void LogPausing(ILogger log, string subject);

    [LoggerMessage(LogLevel.Warning, "{Subject}: {Count} lines about it were left out")]
    private static partial void LogLeftOut(ILogger log, string subject, long count);

    private void StartMinute()
    {
        if (_lines > LinesInMinute)
            LogLeftOut(log, subject, _lines - LinesInMinute);
        _minuteStartedAt = time.GetTimestamp();
        _lines = 0;
    }
}
