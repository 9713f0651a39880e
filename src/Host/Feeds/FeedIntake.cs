using System.Diagnostics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Feeds;

/// <summary>
/// Supervises one feed, and passes what it submits to the model. A feed that fails is started again after a pause that doubles
/// each time (exponential backoff).
/// </summary>
internal sealed class FeedRunner(IFeed feed, HostedModel model, FeedHealth health) : FeedContext
{
    /// <summary>Each pause is changed at random by up to this share, so that feeds which fail together return apart.</summary>
    private const double Jitter = 0.25;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    /// <summary>How often a feed tries again while the model's backlog is full.</summary>
    private static readonly TimeSpan BacklogPollInterval = TimeSpan.FromMilliseconds(5);

    public FeedHealth Health => health;

    public override Model Model => model.Engine.Model;

    public override string? Cursor => model.Sequencer.Committed.CursorOf(feed.Name);

    public override void ReportConnected() => health.Connect();

    public override void Reject(string reason) => health.Reject(reason);

    public override IAsyncEnumerable<Solution> SubscribeAsync(CancellationToken cancellation = default) =>
        model.SubscribeAsync(cancellation);

    public async Task RunAsync(CancellationToken stopping)
    {
        TimeSpan pause = FirstPause;
        while (!stopping.IsCancellationRequested)
        {
            long start = Stopwatch.GetTimestamp();
            try
            {
                await feed.RunAsync(this, stopping).ConfigureAwait(false);
                health.State = FeedState.Finished;
                return;
            }
            catch (Exception failure)
            {
                // A model that is stopping turns updates away, which is no fault of the feed.
                bool isModelStopping = failure is UnavailableException { ChangedNothing: true };
                if (!stopping.IsCancellationRequested && !isModelStopping)
                    health.Fail(Describe(failure));
            }

            // A feed that ran for a good while before it failed starts again from the shortest pause.
            if (Stopwatch.GetElapsedTime(start) > 2 * pause)
                pause = FirstPause;
            await Task.Delay(WithJitter(pause), stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            pause = pause < LongestPause / 2 ? pause * 2 : LongestPause;
        }
    }

    internal override void RejectAll(IReadOnlyList<string> reasons) => health.RejectAll(reasons);

    internal override void Warn(string warning) => health.Warn(warning);

    internal override async Task SubmitAsync(IReadOnlyList<UpdateText> updates, string? cursor, CancellationToken cancellation)
    {
        health.Connect();
        List<Update> parsed = ParseOrReject(updates);
        foreach (Update each in parsed)
            health.Receive(each);

        FeedCursor[] position = cursor is null ? [] : [new FeedCursor(feed.Name, cursor)];
        Task<Verdict[]>? committing = model.Sequencer.TrySubmit(parsed, position);
        while (committing is null)
        {
            await Task.Delay(BacklogPollInterval, cancellation).ConfigureAwait(false);
            committing = model.Sequencer.TrySubmit(parsed, position);
        }

        Verdict[] verdicts = await committing.ConfigureAwait(false);
        foreach (Verdict verdict in verdicts)
        {
            if (verdict.Refusal is { } refusal)
                health.Reject(refusal.Message);
            else
                health.Count(verdict);
        }
    }

    private static TimeSpan WithJitter(TimeSpan pause) => pause * (1 - Jitter + (2 * Jitter * Random.Shared.NextDouble()));

    /// <summary>A failure's message, followed by that of its root cause if that says more.</summary>
    private static string Describe(Exception failure)
    {
        string cause = failure.GetBaseException().Message;
        return failure.Message.Contains(cause) ? failure.Message : $"{failure.Message} {cause}";
    }

    /// <summary>The updates that can be parsed. The others are counted and logged.</summary>
    private List<Update> ParseOrReject(IReadOnlyList<UpdateText> updates)
    {
        var parsed = new List<Update>();
        foreach (UpdateText text in updates)
        {
            try
            {
                parsed.Add(Parse(text));
            }
            catch (InputException e)
            {
                if (text.Line > 0)
                    health.Reject($"line {text.Line}: {e.Message}");
                else
                    health.Reject($"{e.Message}, in {InputException.Quote(text.Json)}");
            }
        }

        return parsed;
    }

    private Update Parse(UpdateText text)
    {
        if (text.Fault is { } fault)
            throw new InputException(fault);
        if (text.Json.Length > MostBytes)
            throw new InputException("the update is too large");
        return model.Engine.Live.Read(text.Json);
    }
}
