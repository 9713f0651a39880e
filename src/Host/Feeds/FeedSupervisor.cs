using Polly;
using Polly.Retry;
using ViRealtime.Adapters.Feeds;

namespace ViRealtime.Hosting.Feeds;

/// <summary>
/// Runs one feed, and starts it again whenever it fails. The pause doubles each time, with jitter so that feeds which fail
/// together return apart. A source that asks for a longer pause gets it.
/// </summary>
internal sealed class FeedSupervisor(FeedEntry entry, FeedIntake intake)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);

    /// <summary>Where the pauses stop growing, unless the feed's own interval is longer.</summary>
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    /// <summary>How long a feed that is told to stop is waited for. One that is stuck is then left behind.</summary>
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(5);

    private TimeSpan _lastPause;
    private long _startedAt;

    public FeedHealth Health => intake.Health;

    public async Task RunAsync(CancellationToken stopping)
    {
        using var overdue = new CancellationTokenSource();
        using CancellationTokenRegistration countdown = stopping.Register(() => overdue.CancelAfter(LongestStop));
        Task supervising = Task.Run(() => SuperviseAsync(stopping), CancellationToken.None);
        try
        {
            await supervising.WaitAsync(overdue.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            Health.Warn($"it has not stopped within {LongestStop.TotalSeconds} seconds, and is left behind");
        }
    }

    private static TimeSpan? PauseAskedFor(Exception? failure) => (failure as SourceException)?.RetryAfter;

    /// <summary>A failure's message, followed by that of its root cause if that says more.</summary>
    private static string Describe(Exception failure)
    {
        string cause = failure.GetBaseException().Message;
        return failure.Message.Contains(cause) ? failure.Message : $"{failure.Message} {cause}";
    }

    private async Task SuperviseAsync(CancellationToken stopping)
    {
        ResiliencePipeline retries = new ResiliencePipelineBuilder { TimeProvider = intake.Time }
            .AddRetry(new RetryStrategyOptions
            {
                MaxRetryAttempts = int.MaxValue,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = FirstPause,
                MaxDelay = entry.Interval > LongestPause ? entry.Interval : LongestPause,
                ShouldHandle = attempt => ValueTask.FromResult(NeedsPause(attempt.Outcome.Exception, attempt.AttemptNumber)),
                DelayGenerator = attempt => ValueTask.FromResult(PauseAskedFor(attempt.Outcome.Exception)),
                OnRetry = retry =>
                {
                    _lastPause = retry.RetryDelay;
                    return ValueTask.CompletedTask;
                },
            })
            .Build();

        // A failure has been reported by the time that it ends a series of attempts. The next series starts from the first pause.
        while (!stopping.IsCancellationRequested && Health.Connection != FeedState.Finished)
        {
            Task series = retries.ExecuteAsync(AttemptAsync, stopping).AsTask();
            await series.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    // A feed that ran for a good while before it failed had recovered, so the long pauses before that no longer count.
    private bool NeedsPause(Exception? failure, int earlierAttempts)
    {
        bool hadRecovered = earlierAttempts > 0 && intake.Time.GetElapsedTime(_startedAt) > FirstPause + (2 * _lastPause);
        return failure is not null && (!hadRecovered || PauseAskedFor(failure) is not null);
    }

    private async ValueTask AttemptAsync(CancellationToken stopping)
    {
        _startedAt = intake.Time.GetTimestamp();
        try
        {
            await entry.Feed.RunAsync(intake, stopping).ConfigureAwait(false);
            Health.Connection = FeedState.Finished;
        }
        catch (Exception failure)
        {
            // A model that is stopping turns updates away, which is no fault of the feed.
            bool isModelStopping = failure is UnavailableException { ChangedNothing: true };
            if (!stopping.IsCancellationRequested && !isModelStopping)
                Health.Fail(Describe(failure));
            throw;
        }
    }
}
