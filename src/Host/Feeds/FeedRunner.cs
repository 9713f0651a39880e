using System.Diagnostics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Feeds;

/// <summary>Keeps one feed running, with a growing pause after each failure, and takes what it submits.</summary>
internal sealed class FeedRunner(IFeed feed, HostedModel model, FeedHealth health) : FeedContext
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan WaitForRoom = TimeSpan.FromMilliseconds(5);

    public FeedHealth Health => health;

    public override Model Model => model.Engine.Model;

    public override string? Cursor => model.Sequencer.CursorOf(feed.Name);

    public override void ReportConnected() => health.Connect();

    public override void Reject(string reason) => health.Reject(reason);

    public override IAsyncEnumerable<Solution> SubscribeAsync(CancellationToken cancellation = default) => model.SubscribeAsync(cancellation);

    public async Task RunAsync(CancellationToken stopping)
    {
        for (TimeSpan pause = FirstPause; !stopping.IsCancellationRequested; pause = pause < LongestPause / 2 ? pause * 2 : LongestPause)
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
                if (!stopping.IsCancellationRequested && failure is not UnavailableException { ChangedNothing: true })
                    health.Fail(failure.GetBaseException() is var cause && cause != failure && !failure.Message.Contains(cause.Message) ? $"{failure.Message} {cause.Message}" : failure.Message);
            }

            // A feed that had held for a while starts over with a short pause. Chance keeps many from returning at once.
            pause = Stopwatch.GetElapsedTime(start) > 2 * pause ? FirstPause : pause;
            await Task.Delay(pause * (0.75 + (Random.Shared.NextDouble() / 2)), stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    internal override void RejectAll(IReadOnlyList<string> reasons) => health.RejectAll(reasons);

    internal override void Warn(string warning) => health.Warn(warning);

    internal override async Task SubmitAsync(IReadOnlyList<UpdateText> updates, string? cursor, CancellationToken cancellation)
    {
        health.Connect();
        var read = new List<(Update Update, string Json)>();
        foreach ((int line, string json, string? fault) in updates)
        {
            try
            {
                read.Add((fault is not null || json.Length > MostBytes ? throw new InputException(fault ?? "the update is too large") : model.Engine.Live.Read(json), json));
            }
            catch (InputException e)
            {
                health.Reject(line > 0 ? $"line {line}: {e.Message}" : $"{e.Message}, in {InputException.Quote(json)}");
            }
        }

        foreach ((Update update, _) in read)
            health.WarnOfUnreadFields(update);

        Task<Verdict[]>? storing;
        while ((storing = model.Sequencer.TrySubmit(read, cursor is null ? null : (feed.Name, cursor))) is null)
            await Task.Delay(WaitForRoom, cancellation).ConfigureAwait(false);
        foreach (Verdict verdict in await storing.ConfigureAwait(false))
        {
            if (verdict.Refusal is { } refusal)
                health.Reject(refusal.Message);
            else
                health.Count(verdict);
        }
    }
}
