using System.CommandLine;
using System.Diagnostics;
using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;
using ViRealtime.Adapters.Models.Markets;
using ViRealtime.Markets;
using ViRealtime.Perf.Markets;

namespace ViRealtime.Perf.Comparisons;

/// <summary>
/// Times grid markets in this process, on one thread. A cold time includes creating the solver, and a warm one includes applying
/// the update. Each is a median.
/// </summary>
internal static class GridTimings
{
    private const int Updates = 101;

    // Cold solves and outages can be slow, so they are repeated only as long as there is time.
    private const int LeastRuns = 3, MostRuns = 21;
    private const double SecondsForRuns = 0.3;

    // A line binds if its shadow price is above this.
    private const double LeastShadowPrice = 1e-6;

    private static readonly Dictionary<string, Action> Tables = new()
    {
        ["cases"] = () => TimeCases(Directory.GetFiles(Measure.Data("grid"), "*.m").OrderBy(path => new FileInfo(path).Length)),
        ["rts"] = TimeRts,
        ["buses"] = TimeBuses,
        ["periods"] = TimePeriods,
    };

    public static Command Command()
    {
        var parts = new Argument<string[]>("PART")
        {
            Description = $"Any of {string.Join(", ", Tables.Keys)}, or models with fixed loads",
            DefaultValueFactory = _ => [.. Tables.Keys],
        };
        var command = new Command("grids", "Time markets on grids, up to 10,000 buses and 168 periods") { parts };
        command.SetAction(parsed =>
        {
            ILookup<bool, string> byIsTable = parsed.GetRequiredValue(parts).ToLookup(Tables.ContainsKey);
            foreach (string table in byIsTable[true])
                Tables[table]();
            if (byIsTable.Contains(false))
                TimeCases(byIsTable[false]);
        });
        return command;
    }

    private static void TimeCases(IEnumerable<string> paths)
    {
        Header("Case", "Loads ±1%");
        foreach (string path in paths)
            Time(Path.GetFileNameWithoutExtension(path).Replace("pglib_opf_", ""), Load(path).Market, SyntheticGrids.MoveLoads);
    }

    private static void TimeRts()
    {
        MarketModel hour = Load(Measure.Data("grid/rts.json"));
        using LiveModel live = hour.Start();
        IEnumerable<Update> stream = File.ReadLines(Measure.Data("grid/rts-5min.jsonl")).Select(line => live.Read(line));
        Header("RTS-GMLC", "Each 5 minutes");
        Time("rts.json", hour.Market, [.. stream.Select(update => ((Update<MarketChange>)update).Changes)]);

        Market day = Load(Measure.Data("grid/rts-day.json")).Market;
        Header("RTS-GMLC", "One forecast");
        Time("rts-day.json", day, SyntheticGrids.ChangeForecast);
        foreach (int days in (int[])[3, 7])
            Time($"that day {days} times", Repeated(day, days), SyntheticGrids.ChangeForecast);
    }

    private static void TimeBuses()
    {
        Header("Synthetic grid", "Loads ±1%");
        foreach (int buses in (int[])[1_000, 2_000, 5_000, 10_000])
            Time($"{buses:N0} buses", SyntheticGrids.Hour(buses), SyntheticGrids.MoveLoads);
    }

    private static void TimePeriods()
    {
        Header("Synthetic grid of 200 buses", "One forecast");
        foreach (int periods in (int[])[24, 48, 96, 168])
            Time($"{periods} periods", SyntheticGrids.Horizon(200, periods), SyntheticGrids.ChangeForecast);
    }

    private static MarketModel Load(string path) => (MarketModel)Model.Load(path);

    private static Market Repeated(Market market, int times) => market with
    {
        Periods = times * market.Periods,
        Series =
        [
            .. from time in Enumerable.Range(0, times)
               from change in market.Series
               select change with { Period = (time * market.Periods) + change.Period },
        ],
    };

    private static void Header(string subject, string update) =>
        Measure.Header(subject, "Binding lines", "Cold", "Of which create", update, "Its p90", "Line outage", "Pooled memory");

    private static void Time(string name, Market market, Func<Market, Random, MarketChange[]> nextUpdate)
    {
        var random = new Random(1);
        Time(name, market, [.. Enumerable.Range(0, Updates).Select(_ => nextUpdate(market, random))]);
    }

    private static void Time(string name, Market market, MarketChange[][] updates)
    {
        (TimeSpan create, TimeSpan cold) = TimeCold(market);
        using var solver = new MarketSolver(market);
        solver.Solve().MustConverge();
        int binding = Enumerable.Range(0, market.Periods).Sum(period => Enumerable.Range(0, market.Lines.Count)
            .Count(line => Math.Abs(solver.Read(MarketValue.LineShadowPrice, line, period)) > LeastShadowPrice));
        double[] warm = [.. updates.Select(update => Seconds(solver, update)).OfType<double>()];
        double[] outages = [.. TimeOutages(solver, market).OfType<double>()];
        Measure.Row(
            name,
            binding,
            Show(cold.TotalSeconds),
            Show(create.TotalSeconds),
            ShowMedian(warm, updates.Length),
            warm is [] ? "" : Show(warm.Quantile(0.9)),
            outages is [] ? "" : Show(outages.Median()),
            $"{solver.PooledBytes / 1e6:0.0#} MB");
    }

    private static (TimeSpan Create, TimeSpan Cold) TimeCold(Market market)
    {
        var runs = new List<(TimeSpan Create, TimeSpan Cold)>();
        foreach (int _ in Runs())
        {
            long start = Stopwatch.GetTimestamp();
            using var solver = new MarketSolver(market);
            TimeSpan create = Stopwatch.GetElapsedTime(start);
            solver.Solve().MustConverge();
            runs.Add((create, Stopwatch.GetElapsedTime(start)));
        }

        return runs.OrderBy(run => run.Cold).ElementAt(runs.Count / 2);
    }

    // Each line returns before the next one goes out.
    private static IEnumerable<double?> TimeOutages(MarketSolver solver, Market market)
    {
        int[] lines = [.. Enumerable.Range(0, market.Lines.Count).Where(line => !market.Lines[line].Outage)];
        new Random(1).Shuffle(lines);
        foreach (int line in Runs().Take(lines.Length).Select(run => lines[run]))
        {
            yield return Seconds(solver, [new MarketChange(MarketField.Outage, line, 1)]);
            Seconds(solver, [new MarketChange(MarketField.Outage, line, 0)]);
        }
    }

    private static IEnumerable<int> Runs()
    {
        var clock = Stopwatch.StartNew();
        return Enumerable.Range(0, MostRuns).TakeWhile(run => run < LeastRuns || clock.Elapsed.TotalSeconds < SecondsForRuns);
    }

    // Null if the update leaves no equilibrium, as when it cuts a load off.
    private static double? Seconds(MarketSolver solver, MarketChange[] update)
    {
        long start = Stopwatch.GetTimestamp();
        if (!solver.TryUpdate(update, out Refusal refusal))
            throw new InvalidOperationException($"An update was refused: {refusal}");
        SolveResult result = solver.Solve();
        double seconds = (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
        if (result.Status == SolveStatus.Infeasible)
            return null;
        result.MustConverge();
        return seconds;
    }

    private static string ShowMedian(double[] seconds, int tried) => seconds switch
    {
        [] => "infeasible",
        _ when seconds.Length < tried => $"{Show(seconds.Median())} ({tried - seconds.Length} of {tried} infeasible)",
        _ => Show(seconds.Median()),
    };

    private static string Show(double seconds) => seconds switch
    {
        < 999e-6 => $"{seconds * 1e6:G3} µs",
        < 0.999 => $"{seconds * 1e3:G3} ms",
        _ => $"{seconds:G3} s",
    };
}
