using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Tests.Support;

internal static class Loaded
{
    /// <summary>The converged solution of a model after some updates.</summary>
    public static Solution Solve(this Model model, params string[] updates)
    {
        using LiveModel live = model.Start();
        foreach (string update in updates)
            live.Apply(live.Read(update));
        SolveResult result = live.Solver.Solve(new SolveOptions { Tolerance = 1e-12 });
        Assert.True(result.Converged, $"{result}");
        return live.Capture(new Summary(0, result, default, 0));
    }

    public static double[] Flows(this Model model, params string[] updates) => model.Solve(updates).GetColumn("links", "flow");
}
