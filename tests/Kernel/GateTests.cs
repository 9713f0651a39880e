using ViRealtime.Perf.Gate;

namespace ViRealtime.Tests.Kernel;

public class GateTests
{
    private readonly Dictionary<string, double> _baseline = RegressionGate.ReadBaseline(Folders.Repository);

    [Fact]
    public void No_solver_needs_more_memory_or_work_than_its_baseline() => Assert.Empty(RegressionGate.Regressions(RegressionGate.Run(Create), _baseline));

    [Fact]
    public void A_planted_slowdown_is_caught()
    {
        string[] worse = RegressionGate.Regressions(RegressionGate.Run(Create, new SolveOptions { Tolerance = 3e-7 }, names: "city"), _baseline);
        Assert.Contains("city, warm steps", worse);
    }

    [Fact]
    public void A_planted_allocation_is_caught()
    {
        static Workload Leaky(string name) => Create(name) is var workload
            ? workload with { Update = workload.Update + (step => GC.KeepAlive(new int[step + 1])) }
            : null;
        Assert.Equal(["market, warm allocated bytes"], RegressionGate.Regressions(RegressionGate.Run(Leaky, names: "market"), _baseline));
    }

    private static Workload Create(string name) => Workload.Create(name, Folders.Repository);
}
