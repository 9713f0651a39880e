namespace ViRealtime.Adapters.Feeds;

/// <summary>The loop of every feed that polls.</summary>
internal static class Polling
{
    /// <summary>Reads a source at an interval, and hands on each document that differs from the last one taken.</summary>
    /// <param name="source">The source.</param>
    /// <param name="interval">The time between readings.</param>
    /// <param name="context">Is told of the source's health.</param>
    /// <param name="take">Takes a document, or refuses it whole with an <see cref="InputException"/>.</param>
    /// <param name="cancellation">Ends the loop.</param>
    /// <param name="beforeEach">Work that is due whether the source answers or not.</param>
    public static async Task PollAsync(
        this IPolledSource source,
        TimeSpan interval,
        FeedContext context,
        Func<Document, Task> take,
        CancellationToken cancellation,
        Func<Task>? beforeEach = null)
    {
        string? takenDigest = null;
        string? takenTag = null;
        using var timer = new PeriodicTimer(interval, context.Time);
        do
        {
            if (beforeEach is not null)
                await beforeEach().ConfigureAwait(false);
            try
            {
                if (await source.FetchAsync(takenTag, context.Time, cancellation).ConfigureAwait(false) is { } document)
                {
                    if (document.Digest != takenDigest)
                        await take(document).ConfigureAwait(false);
                    takenDigest = document.Digest;
                    takenTag = document.EntityTag;
                }

                context.ReportConnected();
            }
            catch (InputException refusal)
            {
                context.RefuseDocument(refusal.Message);
            }
            catch (SourceException failure) when (failure.IsLasting)
            {
                context.ReportFailing(failure.Message);
            }
        }
        while (await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false));
    }
}
