using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using ViRealtime.Adapters.Models;
using ViRealtime.Hosting.Engine;

namespace ViRealtime.Cli.Demo;

/// <summary>Feeds the sample city with incidents on busy links, clears them again, and lets the demand swell and ebb.</summary>
internal sealed partial class IncidentSimulator(EngineService service, ILogger<IncidentSimulator> log) : BackgroundService
{
    private const int MostIncidents = 4;
    private const int BusyLinks = 400;

    private readonly Random _random = new(1);
    private readonly Queue<int> _incidents = new();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        ModelEngine engine = service.Find(SampleModels.CityName)!;
        Table links = (await engine.Board.WaitAsync(0, stoppingToken).ConfigureAwait(false)).Tables[0];
        int[] busy = [.. Enumerable.Range(1, links.Rows).OrderByDescending(id => links["flow"].At(id - 1).Number).Take(BusyLinks)];
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        for (int tick = 1; await timer.WaitForNextTickAsync(stoppingToken).ConfigureAwait(false); tick++)
        {
            string change = NextChange(tick, busy);
            long sequence = engine.Submit(engine.Live.Read($$"""{"set":[{{change}}]}""".AsMemory()));
            Summary summary = (await engine.Board.WaitAsync(sequence, stoppingToken).ConfigureAwait(false)).Summary;
            LogUpdate(change, summary.Status, summary.Result.Error, summary.Elapsed.TotalMilliseconds);
        }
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

    [LoggerMessage(LogLevel.Information, "{Change}: {Status}, gap {Gap:0.0e+0}, in {Milliseconds:F1} ms")]
    private partial void LogUpdate(string change, string status, double gap, double milliseconds);
}
