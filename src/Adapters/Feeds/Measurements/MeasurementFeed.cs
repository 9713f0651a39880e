using System.Text;
using ViRealtime.Adapters.Formats.Text;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Feeds.Measurements;

/// <summary>
/// Keeps one overlay in step with a feed of measurements. The overlay ends when they are too old, so a feed that dies, or is
/// taken out of the configuration, leaves nothing behind.
/// </summary>
/// <remarks>
/// The cursor has the digest of the last document, so that a restart does not renew measurements that have no times.
/// </remarks>
/// <param name="plan">Matches the measurements to the network.</param>
/// <param name="source">The file or URL.</param>
/// <param name="sites">The file or URL of its site table, if it has one.</param>
/// <param name="interval">The time between looks at the source.</param>
internal sealed class MeasurementFeed(MeasurementPlan plan, IPolledSource source, IPolledSource? sites, TimeSpan interval) : IFeed
{
    private const int DigitsInName = 6;

    /// <summary>How often the site table is looked at. It is large, and changes about once a day.</summary>
    private static readonly TimeSpan BetweenSiteTables = TimeSpan.FromMinutes(15);

    private readonly DocumentReporter _reporter = new();
    private DateTimeOffset _sitesDue = DateTimeOffset.MinValue;
    private (string? Digest, string? EntityTag) _siteTable;

    public string Name => $"measurements {source.Name}";

    private string OverlayName => $"measurements-{Digest.Of(Encoding.UTF8.GetBytes(Name))[..DigitsInName]}";

    public Task RunAsync(FeedContext context, CancellationToken cancellation) =>
        source.PollAsync(interval, context, feed => TakeAsync(feed, context, cancellation), cancellation);

    private async Task TakeAsync(Document feed, FeedContext context, CancellationToken cancellation)
    {
        if (sites is not null && context.Time.GetUtcNow() >= _sitesDue)
            await RefreshSitesAsync(sites, context, cancellation).ConfigureAwait(false);

        DateTimeOffset now = context.Time.GetUtcNow();
        var report = new ReadingReport();
        List<string> complaints = plan.Load(feed.Body, now, report);
        if (!plan.HasChanges && complaints is [var first, ..])
            throw new InputException($"none of its measurements can be used: {first}");

        _reporter.Report(context, complaints, report);

        string cursor = $"{feed.Digest} {_siteTable.Digest}";
        if (cursor != context.Cursor)
            await context.SubmitAsync([plan.Overlay(OverlayName, now)], cursor, cancellation).ConfigureAwait(false);
    }

    // Once there is a table, an old one serves better than none.
    private async Task RefreshSitesAsync(IPolledSource table, FeedContext context, CancellationToken cancellation)
    {
        try
        {
            Document? document = await table.FetchAsync(_siteTable.EntityTag, context.Time, cancellation).ConfigureAwait(false);
            if (document is not null && document.Digest != _siteTable.Digest)
                plan.LoadSites(document.Body);
            if (document is not null)
                _siteTable = (document.Digest, document.EntityTag);
        }
        catch (Exception e) when (e is InputException or SourceException or IOException or HttpRequestException)
        {
            TimeSpan? pause = (e as SourceException)?.RetryAfter;
            if (!plan.HasSiteTable)
                throw new SourceException($"the site table cannot be read: {e.Message}") { RetryAfter = pause };
            context.Warn($"the site table cannot be read again, so the last one stays: {e.Message}");
        }

        _sitesDue = context.Time.GetUtcNow() + BetweenSiteTables;
    }
}
