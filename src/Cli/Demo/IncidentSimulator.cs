using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;

namespace ViRealtime.Cli.Demo;

/// <summary>Feeds the sample city with incidents on busy links, each an overlay that ends by itself.</summary>
internal sealed class IncidentSimulator : IFeed
{
    /// <summary>Incidents happen on this many links, those with the most flow at the start.</summary>
    private const int BusyLinks = 400;

    /// <summary>One incident in this many closes its link. The others leave it a random share of its capacity.</summary>
    private const int IncidentsForClosure = 4;
    private const double LeastCapacityLeft = 0.3;
    private const double CapacityLeftRange = 0.4;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(45);

    private readonly Random _random = new(1);

    public string Name => "simulated incidents";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        Solution first = await context.SubscribeAsync(cancellation).FirstAsync(cancellation).ConfigureAwait(false);
        int[] busy =
        [
            .. first.GetColumn("links", "flow").Index()
                .OrderByDescending(link => link.Item)
                .Take(BusyLinks)
                .Select(link => link.Index + 1),
        ];
        using var timer = new PeriodicTimer(Tick);
        do
        {
            string update = NextIncident(busy[_random.Next(busy.Length)], until: context.Time.GetUtcNow() + Duration);
            await context.SubmitAsync([update], cancellation: cancellation).ConfigureAwait(false);
        }
        while (await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false));
    }

    private string NextIncident(int link, DateTimeOffset until)
    {
        bool isClosure = _random.Next(IncidentsForClosure) == 0;
        double capacityLeft = LeastCapacityLeft + (CapacityLeftRange * _random.NextDouble());
        string name = $"{(isClosure ? "crash" : "breakdown")}-{link}";
        string effect = isClosure ? "\"closed\":true" : FormattableString.Invariant($"\"capacityFactor\":{capacityLeft:F2}");
        return $$"""{"overlay":{"name":"{{name}}","until":"{{until:O}}"},"set":[{"link":{{link}},{{effect}}}]}""";
    }
}
