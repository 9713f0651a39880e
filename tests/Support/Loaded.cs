using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Tests.Support;

internal static class Loaded
{
    /// <summary>The converged solution of a model after some updates.</summary>
    public static Solution Solve(this Model model, params string[] updates)
    {
        using LiveModel live = model.Start();
        Layers inForce = live.Recover([]);
        foreach (string update in updates)
            live.Apply(inForce.Apply(live.Read(update)));
        SolveResult result = live.Solver.Solve(new SolveOptions { Tolerance = 1e-12 });
        Assert.True(result.Converged, $"{result}");
        return live.Capture(new Summary(0, result, default, 0));
    }

    /// <summary>Asserts that the model has one warning, with this phrase in it; or none, if the phrase is null.</summary>
    public static void WarnsOf(this Model model, string? phrase)
    {
        if (phrase is null)
        {
            Assert.Equal("", string.Join('\n', model.Warnings));
        }
        else
        {
            Assert.True(
                model.Warnings is [var only] && only.Contains(phrase), $"'{phrase}' in: {string.Join('\n', model.Warnings)}");
        }
    }

    public static double[] Flows(this Model model, params string[] updates) => model.Solve(updates).GetColumn("links", "flow");
}
