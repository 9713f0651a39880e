using System.CommandLine;
using System.Diagnostics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Perf.Comparisons;

/// <summary>Times markets in this process: a cold solve, and then applying each update and solving.</summary>
internal static class MarketTimings
{
    private const int Repeats = 21;

    public static Command Command()
    {
        var command = new Command("markets", "Time markets, up to 100,000 units and 10,000 zones");
        command.SetAction(_ =>
        {
            Measure.Header("Market", "Updates", "Cold", "Median warm", "p99 warm", "Pooled memory");
            foreach (string name in (string[])["nem", "nem-co2"])
            {
                MarketModel model = Load(name);
                using LiveModel live = model.Start();
                IEnumerable<Update> week = File.ReadLines(Measure.Data("market/nem-week.jsonl")).Select(line => live.Read(line));
                Time(name, "the week", model.Market, [.. week.Select(update => ((Update<MarketChange>)update).Changes)], Repeats);
            }

            Drift("cournot10", Load("cournot10").Market, updates: 1000, Repeats);
            foreach (int units in (int[])[1_000, 10_000, 100_000])
                Drift($"{units:N0} units", RandomMarkets.Large(units), updates: 20, repeats: 3);
            foreach (int zones in (int[])[100, 1_000, 10_000])
                Drift($"{zones:N0} zones", RandomMarkets.Mesh(zones), updates: 20, repeats: 3);
        });
        return command;
    }

    private static MarketModel Load(string name) => (MarketModel)Model.Load(Measure.Data($"market/{name}.json"));

    private static void Drift(string name, Market market, int updates, int repeats)
    {
        var random = new Random(1);
        MarketChange[] Next() => [new(MarketField.Quantity, 0, market.Zones[0].First * (0.99 + (0.02 * random.NextDouble())))];
        Time(name, "one demand ±1%", market, [.. Enumerable.Range(0, updates).Select(_ => Next())], repeats);
    }

    // Each figure is the median over the repeats of the whole run.
    private static void Time(string name, string kind, Market market, MarketChange[][] updates, int repeats)
    {
        long pooled = 0;
        double[][] runs =
        [
            .. Enumerable.Range(0, repeats).Select(_ =>
            {
                using var solver = new MarketSolver(market);
                pooled = solver.PooledBytes;
                return updates.Prepend([]).Select(update => Microseconds(solver, update)).ToArray();
            }),
        ];
        double[] times = [.. runs[0].Select((_, step) => runs.Select(run => run[step]).Median())];
        double[] warm = times[1..];
        Measure.Row(name, kind, Show(times[0]), Show(warm.Median()), Show(warm.Quantile(0.99)), $"{pooled / 1e6:G2} MB");
    }

    private static string Show(double microseconds) =>
        microseconds < 999 ? $"{microseconds:G3} µs" : $"{microseconds / 1000:G3} ms";

    private static double Microseconds(MarketSolver solver, MarketChange[] update)
    {
        long start = Stopwatch.GetTimestamp();
        if (!solver.TryUpdate(update, out Refusal refusal))
            throw new InvalidOperationException($"An update was refused: {refusal}");
        solver.Solve().MustConverge();
        return (Stopwatch.GetTimestamp() - start) * 1e6 / Stopwatch.Frequency;
    }
}
