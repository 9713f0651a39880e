using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;

namespace ViRealtime.Cli.Demo;

/// <summary>Feeds the sample city with incidents on busy links, clears them again, and lets the demand swell and ebb.</summary>
internal sealed class IncidentSimulator : IFeed
{
    private const int MostIncidents = 4;
    private const int BusyLinks = 400;

    private readonly Random _random = new(1);
    private readonly Queue<int> _incidents = new();

    public string Name => "simulated incidents";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        Solution first = await context.SubscribeAsync(cancellation).FirstAsync(cancellation).ConfigureAwait(false);
        int[] busy = [.. first.GetColumn("links", "flow").Index().OrderByDescending(link => link.Item).Take(BusyLinks).Select(link => link.Index + 1)];
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        for (int tick = 1; await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false); tick++)
            await context.SubmitAsync([$$"""{"set":[{{NextChange(tick, busy)}}]}"""], cancellation: cancellation).ConfigureAwait(false);
    }

    private string NextChange(int tick, int[] busy)
    {
        if (tick % 5 == 0)
            return $$"""{"demandFactor":{{1 + (0.08 * Math.Sin(tick / 20.0)):F3}}}""";
        if (_incidents.Count == MostIncidents)
            return $$"""{"link":{{_incidents.Dequeue()}},"capacityFactor":1,"closed":false}""";

        int link = busy[_random.Next(busy.Length)];
        _incidents.Enqueue(link);
        return _random.Next(4) == 0
            ? $$"""{"link":{{link}},"closed":true}"""
            : $$"""{"link":{{link}},"capacityFactor":{{0.3 + (0.4 * _random.NextDouble()):F2}}}""";
    }
}
