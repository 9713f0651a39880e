using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using ViRealtime.Perf;
using ViRealtime.Perf.Comparisons;
using ViRealtime.Perf.Gate;
using ViRealtime.Perf.Papers;
using ViRealtime.Perf.Soak;

var filter = new Argument<string>("PATTERN") { DefaultValueFactory = _ => "*" };
var benchmarks = new Command("bench", "Run the BenchmarkDotNet benchmarks") { filter };
benchmarks.SetAction(parsed => BenchmarkSwitcher.FromAssembly(typeof(Measure).Assembly).Run(
    ["--filter", parsed.GetRequiredValue(filter)],
    DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))));

return new RootCommand("Measures ViRealtime. Run it from the repository's root.")
{
    benchmarks,
    RegressionGate.Command(),
    GapPlot.Command(),
    TrafficComparison.Command(),
    InequalityTimings.Command(),
    MarketTimings.Command(),
    PaperReport.Command(),
    SoakTest.Command(),
    FleetCosts.Command(),
}.Parse(args).Invoke();
