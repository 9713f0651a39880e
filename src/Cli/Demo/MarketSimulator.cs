using ViRealtime.Adapters.Feeds;

namespace ViRealtime.Cli.Demo;

/// <summary>Feeds the sample market with days of one minute each: demand, sun, wind, and now and then an outage.</summary>
internal sealed class MarketSimulator : IFeed
{
    private const int TicksInDay = 120;

    private readonly Random _random = new(1);
    private double _wind = 0.5;
    private bool _isPlantOut;

    public string Name => "simulated days";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(0.5));
        for (int tick = TicksInDay / 3; await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false); tick++)
            await context.SubmitAsync([NextUpdate(24.0 * (tick % TicksInDay) / TicksInDay)], cancellation: cancellation).ConfigureAwait(false);
    }

    private string NextUpdate(double hour)
    {
        double load = 0.75 + (0.2 * Math.Exp(-Math.Pow((hour - 8.5) / 2.5, 2))) + (0.35 * Math.Exp(-Math.Pow((hour - 18.5) / 2.5, 2)));
        _wind = Math.Clamp(_wind + (0.08 * (_random.NextDouble() - 0.5)), 0.05, 1);
        _isPlantOut ^= _random.Next(_isPlantOut ? 12 : 70) == 0;
        return $$"""
            {"set":[{"zone":"North","quantity":{{900 * load:F0}}},{"zone":"Capital","quantity":{{3200 * load:F0}}},
            {"zone":"South","quantity":{{1400 * load:F0}}},{"zone":"Isle","quantity":{{350 * load:F0}}},
            {"unit":"north-wind","max":{{1300 * _wind:F0}}},{"unit":"isle-wind","max":{{420 * _wind:F0}}},
            {"unit":"south-solar","max":{{1200 * Math.Max(0, Math.Sin(Math.PI * (hour - 6) / 12)):F0}}},
            {"unit":"capital-ccgt-1","max":{{(_isPlantOut ? 0 : 800)}}}]}
            """;
    }
}
