using System.Globalization;
using ViRealtime.Adapters.Formats.Updates;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds;

/// <summary>Fetches a URL again and again, and submits the updates in its body whenever that has changed.</summary>
/// <remarks>
/// The cursor is the number of updates in the last body that had any, their digest, and the digest of all but the last, which may
/// have been half written. So a body that has only grown gives only its new updates, and an empty or a refused body leaves the
/// cursor alone. Release 0.1.0 stored the digest of the body's bytes, which is still recognized.
/// </remarks>
internal sealed class PollFeed(IPolledSource source, TimeSpan interval) : IFeed
{
    private const string Kind = "poll ";
    private const int MostUpdatesInBody = 1_000_000;

    public string Name => Kind + source.Name;

    public Task RunAsync(FeedContext context, CancellationToken cancellation) =>
        source.PollAsync(interval, context, body => TakeAsync(body, context, cancellation), cancellation);

    private static string DigestOf(List<UpdateText> updates, int count)
    {
        using var digest = new Digest();
        foreach (UpdateText update in updates.Take(count))
            digest.Add(update.Json);
        return digest.Finish();
    }

    private static string CursorAfter(List<UpdateText> updates) => FormattableString.Invariant(
        $"{updates.Count} {DigestOf(updates, updates.Count)} {DigestOf(updates, updates.Count - 1)}");

    /// <summary>How many of a body's first updates a cursor shows to have been submitted before.</summary>
    private static int CountTaken(string? cursor, Document body, List<UpdateText> updates)
    {
        if (cursor == body.Digest)
            return updates.Count;
        if (cursor?.Split(' ') is not [var number, var ofAll, var ofAllButLast])
            return 0;

        int count = int.Parse(number, CultureInfo.InvariantCulture);
        if (count > updates.Count)
            return 0;
        if (DigestOf(updates, count) == ofAll)
            return count;
        return DigestOf(updates, count - 1) == ofAllButLast ? count - 1 : 0;
    }

    private static async Task TakeAsync(Document body, FeedContext context, CancellationToken cancellation)
    {
        ReadOnlySpan<char> text = body.Content.Text.AsSpan().TrimStart();
        if (text.IsEmpty)
            return;
        if (text[0] == '<')
            throw body.Content.Fault("the body is HTML or XML, such as a login page, and not updates");
        List<UpdateText> updates = UpdateFile.Split(body.Content, body.IsCsv, MostUpdatesInBody, context.Model, context.Warn);
        if (updates.Count == 0)
            return;

        await context.AdoptCursorAsync(Kind, cursor => CountTaken(cursor, body, updates) > 0, cancellation).ConfigureAwait(false);
        int taken = CountTaken(context.Cursor, body, updates);
        string cursor = CursorAfter(updates);
        if (taken < updates.Count)
            await context.SubmitDocumentAsync(updates[taken..], cursor, cancellation).ConfigureAwait(false);
        else if (cursor != context.Cursor)
            await context.SubmitAsync(Array.Empty<string>(), cursor, cancellation).ConfigureAwait(false);
    }
}
