using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Hosting.Feeds;

/// <summary>One feed's way into its model: it parses what the feed submits, passes it on, and keeps the feed's health.</summary>
internal sealed class FeedIntake(HostedModel model, FeedHealth health, AbandonedCursors abandoned) : FeedContext
{
    /// <summary>A document is refused whole once its bad lines outnumber its good ones by this many.</summary>
    private const int MostExcessOfBadLines = 100;

    /// <summary>How often a feed tries again while the model's backlog is full.</summary>
    private static readonly TimeSpan BacklogPollInterval = TimeSpan.FromMilliseconds(5);

    public FeedHealth Health => health;

    public override Model Model => model.Engine.Model;

    public override string? Cursor => model.Sequencer.Committed.CursorOf(health.Name);

    internal override TimeProvider Time => model.Time;

    internal override long Sequence => model.Sequencer.Sequence;

    internal override OverlayTerms[] Overlays => model.Sequencer.Committed.Read(inForce => inForce.Overlays.ToArray());

    public override void ReportConnected() => health.Connect();

    public override void Reject(string reason) => health.Reject(reason);

    public override IAsyncEnumerable<Solution> SubscribeAsync(CancellationToken cancellation = default) =>
        model.SubscribeAsync(cancellation);

    internal override void ReportGoodMessage() => health.NoteGoodMessage();

    internal override void ReportFailing(string reason) => health.Fail(reason);

    internal override void RefuseDocument(string reason) => health.RefuseDocument(reason);

    internal override void RejectAll(IReadOnlyList<string> reasons) => health.RejectAll(reasons);

    internal override void Warn(string warning) => health.Warn(warning);

    internal override void ReportLoss(string loss) => model.Notices.Add($"{health.Name}: {loss}");

    internal override Task SubmitAsync(IReadOnlyList<UpdateText> updates, string? cursor, CancellationToken cancellation)
    {
        health.Connect();
        Message[] messages = [.. updates.Select(Parse)];
        return CommitAsync(messages, cursor is null ? [] : [new FeedCursor(health.Name, cursor)], cancellation);
    }

    internal override async Task SubmitDocumentAsync(
        IReadOnlyList<UpdateText> updates, string cursor, CancellationToken cancellation)
    {
        var good = new List<Message>();
        var faults = new List<string>();
        foreach (UpdateText text in updates.TakeWhile(_ => faults.Count <= good.Count + MostExcessOfBadLines))
        {
            cancellation.ThrowIfCancellationRequested();
            Message message = Parse(text);
            if (message.Fault is { } fault)
                faults.Add(fault);
            else
                good.Add(message);
        }

        if (good.Count == 0 || faults.Count > good.Count + MostExcessOfBadLines)
            throw new InputException($"the body is refused, as {(good is [] ? "none" : "too little")} of it fits: {faults[0]}");
        health.Connect();
        await CommitAsync([.. good], [new FeedCursor(health.Name, cursor)], cancellation).ConfigureAwait(false);
        health.RejectAll(faults);
    }

    internal override Task RetireAsync(IEnumerable<string> updates, CancellationToken cancellation)
    {
        Message[] messages = [.. updates.Select(json => Parse(new UpdateText(0, json)))];
        return CommitAsync(messages, [new FeedCursor(health.Name, Position: null)], cancellation);
    }

    internal override async Task AdoptCursorAsync(string kind, Func<string, bool> fits, CancellationToken cancellation)
    {
        if (Cursor is not null || abandoned.Claim(health.Name, kind, fits) is not { } former)
            return;
        await CommitAsync([], [former with { Position = null }, former with { Feed = health.Name }], cancellation)
            .ConfigureAwait(false);
        health.Warn($"it goes on from where the feed '{former.Feed}' was");
    }

    private async Task CommitAsync(Message[] messages, FeedCursor[] cursors, CancellationToken cancellation)
    {
        Update[] updates = [.. messages.Select(message => message.Update).OfType<Update>()];
        Task<Verdict[]>? committing = model.Sequencer.TrySubmit(updates, cursors);
        while (committing is null)
        {
            await Task.Delay(BacklogPollInterval, cancellation).ConfigureAwait(false);
            committing = model.Sequencer.TrySubmit(updates, cursors);
        }

        // They are counted in the order in which they came, since the last few decide whether the feed makes sense.
        var verdicts = new Queue<Verdict>(await committing.ConfigureAwait(false));
        foreach ((Update? update, string? fault) in messages)
        {
            Verdict verdict = update is null ? default : verdicts.Dequeue();
            if ((fault ?? verdict.Refusal?.Message) is { } reason)
                health.Reject(reason);
            else
                health.Count(update!, verdict);
        }
    }

    private Message Parse(UpdateText text)
    {
        try
        {
            if (text.Fault is { } fault)
                throw new InputException(fault);
            if (text.Json.Length > MostBytes)
                throw new InputException($"the update is larger than the limit of {MostBytes >> 20} MiB");
            Update update = model.Engine.Live.Read(text.Json);
            health.Receive(update);
            return new Message(update, Fault: null);
        }
        catch (InputException e)
        {
            if (text.Line > 0)
                return new Message(Update: null, $"line {text.Line}: {e.Message}");
            return new Message(Update: null, $"{e.Message}, in {InputException.Quote(text.Json)}");
        }
    }

    /// <summary>An update, or else why a text is none.</summary>
    private readonly record struct Message(Update? Update, string? Fault);
}
