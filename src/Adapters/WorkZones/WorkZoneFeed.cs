using System.Globalization;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Adapters.Text;

namespace ViRealtime.Adapters.WorkZones;

/// <summary>
/// Keeps a network in step with a WZDx feed. Its cursor is the restrictions in force, so that they can be undone after a restart.
/// </summary>
internal sealed class WorkZoneFeed(Model model, string source, Func<CancellationToken, Task<TextFile>> fetch, TimeSpan interval) : IFeed
{
    private readonly WorkZonePlan _plan = new(model);
    private HashSet<string> _reported = [];
    private string? _lastText;
    private bool _isLoaded;

    public string Name => $"work zones {source}";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(interval);
        do
        {
            try
            {
                TextFile feed = await fetch(cancellation).ConfigureAwait(false);
                context.ReportConnected();
                Load(context, feed);
            }
            finally
            {
                // The events that are known start and end on time, even while their source is down.
                if (_isLoaded && !cancellation.IsCancellationRequested)
                    await ApplyAsync(context, cancellation).ConfigureAwait(false);
            }
        }
        while (await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false));
    }

    private static string Write(Dictionary<int, Restriction> links) => string.Join(';', links.OrderBy(link => link.Key)
        .Select(link => string.Create(CultureInfo.InvariantCulture, $"{link.Key} {link.Value.OpenShare} {link.Value.Delay}")));

    private static Dictionary<int, Restriction> Read(string cursor) => cursor.Split(';', StringSplitOptions.RemoveEmptyEntries)
        .Select(link => Array.ConvertAll(link.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture)))
        .ToDictionary(link => (int)link[0], link => new Restriction(link[1], link[2]));

    private void Load(FeedContext context, TextFile feed)
    {
        if (feed.Text == _lastText)
            return;
        _lastText = feed.Text;
        try
        {
            List<string> complaints = _plan.Load(feed);
            foreach (string complaint in complaints.Except(_reported))
                context.Reject(complaint);
            (_reported, _isLoaded) = ([.. complaints], true);
        }
        catch (InputException e)
        {
            context.Reject(e.Message);
        }
    }

    private Task ApplyAsync(FeedContext context, CancellationToken cancellation)
    {
        Dictionary<int, Restriction> wanted = _plan.At(DateTimeOffset.UtcNow);
        return _plan.Updates(Read(context.Cursor ?? ""), wanted) is { Length: > 0 } updates
            ? context.SubmitAsync(updates, Write(wanted), cancellation)
            : Task.CompletedTask;
    }
}
