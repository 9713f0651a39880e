using System.Globalization;
using ViRealtime.Adapters.Feeds;

namespace ViRealtime.Cli.Demo;

/// <summary>Keeps revising the forecasts for the sample market's day: wind, sun, and now and then an evening outage.</summary>
internal sealed class ForecastSimulator : IFeed
{
    private const int Hours = 24;

    // The wind and the sky's clearness are shares of what the plants can give. Each walks at random, by steps in this range.
    private const double StepRange = 0.08;
    private const double LeastShare = 0.05;

    // The wind is forecast for every so many hours, and changes evenly between them.
    private const int HoursBetweenWinds = 6;

    private const double SunriseHour = 6;
    private const double DaylightHours = 12;

    // The mean times for which one plant is expected to run all day, and then to be out from an hour on.
    private const int TicksBetweenOutages = 70;
    private const int TicksInOutage = 20;
    private const int OutageHour = 16;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5);

    private readonly Random _random = new(1);
    private readonly double[] _winds = [0.65, 0.65, 0.35, 0.35, 0.65];
    private double _clearness = 0.9;
    private bool _isPlantOut;

    public string Name => "simulated forecasts";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(Tick);
        while (await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false))
        {
            Revise();
            await context.SubmitAsync([Forecast()], cancellation: cancellation).ConfigureAwait(false);
        }
    }

    // A change that sets a unit's capacity in each hour, from its share in the middle of that hour.
    private static string Capacity(string unit, double most, Func<double, double> shareAt)
    {
        var hourly = new string[Hours];
        for (int hour = 0; hour < Hours; hour++)
            hourly[hour] = (most * shareAt(hour + 0.5)).ToString("F0", CultureInfo.InvariantCulture);
        return $$"""{"unit":"{{unit}}","max":[{{string.Join(',', hourly)}}]}""";
    }

    private void Revise()
    {
        foreach (ref double wind in _winds.AsSpan())
            wind = Step(wind);
        _clearness = Step(_clearness);
        bool plantSwitches = _random.Next(_isPlantOut ? TicksInOutage : TicksBetweenOutages) == 0;
        if (plantSwitches)
            _isPlantOut = !_isPlantOut;
    }

    private double Step(double share) => Math.Clamp(share + (StepRange * (_random.NextDouble() - 0.5)), LeastShare, 1);

    private double WindAt(double hour)
    {
        int before = (int)(hour / HoursBetweenWinds);
        return double.Lerp(_winds[before], _winds[before + 1], (hour / HoursBetweenWinds) - before);
    }

    private double SunAt(double hour) => _clearness * Math.Max(0, Math.Sin(Math.PI * (hour - SunriseHour) / DaylightHours));

    private string Forecast() => $$"""
        {"set":[{{Capacity("north-wind", 1300, WindAt)}},{{Capacity("isle-wind", 420, WindAt)}},
        {{Capacity("south-solar", 1200, SunAt)}},
        {{Capacity("capital-ccgt-1", 800, hour => _isPlantOut && hour > OutageHour ? 0 : 1)}}]}
        """;
}
