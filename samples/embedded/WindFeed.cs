using ViRealtime.Adapters.Feeds;

namespace Embedded;

/// <summary>Stands in for a weather station: the wind rises and falls, and with it a wind farm's capacity.</summary>
internal sealed class WindFeed : IFeed
{
    public string Name => "wind";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        // With a state folder, the cursor lets the feed go on after a restart from where it was.
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(200));
        for (long reading = long.Parse(context.Cursor ?? "0") + 1; await timer.WaitForNextTickAsync(cancellation); reading++)
        {
            long megawatts = (long)(650 + (600 * Math.Sin(reading / 20.0)));
            await context.SubmitAsync([$$"""{"set":[{"unit":"north-wind","max":{{megawatts}}}]}"""], $"{reading}", cancellation);
        }
    }
}
