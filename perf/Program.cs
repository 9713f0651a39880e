using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using ViRealtime.Perf;
using ViRealtime.Perf.Calibration;
using ViRealtime.Perf.Comparisons;
using ViRealtime.Perf.Gate;
using ViRealtime.Perf.Papers;
using ViRealtime.Perf.Soak;

var filter = new Argument<string>("PATTERN") { DefaultValueFactory = _ => "*" };
var benchmarks = new Command("bench", "Run the BenchmarkDotNet benchmarks") { filter };
benchmarks.SetAction(parsed =>
{
    ManualConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
    var switcher = BenchmarkSwitcher.FromAssembly(typeof(Measure).Assembly);
    Summary[] summaries = [.. switcher.Run(["--filter", parsed.GetRequiredValue(filter)], config)];
    BenchmarkReport[] reports = [.. summaries.SelectMany(summary => summary.Reports)];
    return reports.Length > 0 && reports.All(report => report.Success) ? 0 : 1;
});

return new RootCommand("Measures ViRealtime. Run it from the repository's root.")
{
    benchmarks,
    RegressionGate.Command(),
    GapPlot.Command(),
    TrafficComparison.Command(),
    CountTimings.Command(),
    InequalityTimings.Command(),
    SparseTimings.Command(),
    MarketTimings.Command(),
    GridTimings.Command(),
    PaperReport.Command(),
    SoakTest.Command(),
    FleetCosts.Command(),
}.Parse(args).Invoke();
