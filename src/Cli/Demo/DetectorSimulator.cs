using System.Globalization;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Feeds;
using ViRealtime.Traffic;

namespace ViRealtime.Cli.Demo;

/// <summary>
/// Feeds the sample city with counts from a hidden true city, whose trips differ from the model's, and swell and ebb. It has the
/// same incidents as the model, an operator's among them. The counts are noisy, and a few of the detectors are broken.
/// </summary>
internal sealed class DetectorSimulator(TrafficProblem model) : IFeed
{
    private const int Detectors = 120;
    private const int DetectorsForBroken = 40;

    /// <summary>Detectors stand on some of this many roads, those with the most flow at the start.</summary>
    private const int BusyRoads = 900;

    /// <summary>A count is off by up to this share.</summary>
    private const double Noise = 0.06;

    /// <summary>The logarithm of the true trips differs from the model's by up to this, for each end of a trip.</summary>
    private const double ZoneError = 0.35;

    /// <summary>The true demand follows a sine wave.</summary>
    private const double DemandAmplitude = 0.08;
    private const double TicksInRadian = 20;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(2);

    /// <summary>Counts lapse after this long, should no newer ones replace them.</summary>
    private static readonly TimeSpan Validity = TimeSpan.FromMinutes(5);

    private readonly Random _random = new(2);

    public string Name => "simulated detectors";

    public async Task RunAsync(FeedContext context, CancellationToken cancellation)
    {
        using var city = new TrafficSolver(model with { Demand = TrueDemand() });
        using var timer = new PeriodicTimer(Tick);
        int[]? detectors = null;
        for (int tick = 0; await timer.WaitForNextTickAsync(cancellation).ConfigureAwait(false); tick++)
        {
            Solution latest = await context.SubscribeAsync(cancellation).FirstAsync(cancellation).ConfigureAwait(false);
            Follow(city, latest, demandFactor: 1 + (DemandAmplitude * Math.Sin(tick / TicksInRadian)));
            city.Solve(cancellation: cancellation);
            detectors ??= PlaceDetectors(city);
            string update = Report(city, detectors, until: context.Time.GetUtcNow() + Validity);
            await context.SubmitAsync([update], cancellation: cancellation).ConfigureAwait(false);
        }
    }

    // Gives the true city the model's capacities and closures. A closed link has no cost.
    private static void Follow(TrafficSolver city, Solution latest, double demandFactor)
    {
        TrafficChange[] changes =
        [
            TrafficChange.DemandFactor(demandFactor),
            .. latest.GetColumn("links", "capacity").Select((capacity, link) => TrafficChange.Capacity(link, capacity)),
            .. latest.GetColumn("links", "cost").Select((cost, link) => TrafficChange.Closed(link, double.IsNaN(cost))),
        ];
        if (!city.TryUpdate(changes, out Refusal refusal))
            throw new InvalidOperationException($"The true city cannot follow the model: {refusal.Reason}.");
    }

    private double Between(double reach) => reach * ((2 * _random.NextDouble()) - 1);

    private PairDemand[] TrueDemand()
    {
        double[] leaving = [.. Enumerable.Range(0, model.ZoneCount).Select(_ => Math.Exp(Between(ZoneError)))];
        double[] arriving = [.. Enumerable.Range(0, model.ZoneCount).Select(_ => Math.Exp(Between(ZoneError)))];
        return Array.ConvertAll(
            model.Demand.ToArray(), pair => pair with { Trips = pair.Trips * leaving[pair.Origin] * arriving[pair.Destination] });
    }

    private int[] PlaceDetectors(TrafficSolver city)
    {
        bool IsRoad(int link) => Math.Min(model.Links.Span[link].From, model.Links.Span[link].To) >= model.FirstThroughNode;

        int[] busy = [.. Enumerable.Range(0, model.Links.Length).Where(IsRoad).OrderByDescending(city.Flow).Take(BusyRoads)];
        _random.Shuffle(busy);
        return busy[..Detectors];
    }

    private string Report(TrafficSolver city, int[] detectors, DateTimeOffset until)
    {
        IEnumerable<string> counts = detectors.Select((link, number) =>
        {
            bool isBroken = number % DetectorsForBroken == 0;
            double count = isBroken ? 0 : city.Flow(link) * (1 + Between(Noise));
            return string.Create(CultureInfo.InvariantCulture, $$"""{"link":{{link + 1}},"count":{{count:F0}}}""");
        });
        return $$"""{"overlay":{"name":"detectors","until":"{{until:O}}"},"set":[{{string.Join(',', counts)}}]}""";
    }
}
