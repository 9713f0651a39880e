using ViRealtime.Adapters;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Tests.Kernel;

/// <summary>A deadline only slices a solve. The slices must end as the whole would.</summary>
public sealed class StallTests : IDisposable
{
    private const int MostSlices = 200_000;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("traffic", "auto", 0, SolveStatus.Stalled)]
    [InlineData("traffic", "auto", 1e-9, SolveStatus.Converged)]
    [InlineData("market", "auto", 0, SolveStatus.Stalled)]
    [InlineData("market", "auto", 1e-8, SolveStatus.Converged)]
    [InlineData("rotation", "projection", 1e-8, SolveStatus.Stalled)]
    [InlineData("rotation", "extragradient", 1e-8, SolveStatus.Converged)]
    public void Slices_end_as_the_whole_solve_does(string kind, string method, double tolerance, SolveStatus expected)
    {
        Model model = Model.Load(kind switch
        {
            "traffic" => Grid.Write(_scratch, side: 8, zones: 20, trips: 300),
            "market" => Folders.Sample("market/isles.json"),
            _ => _scratch.Write("rotation.json", """
                {"kind":"vi","matrix":[[0,1],[-1,0]],"offset":[0,0],"start":[1,0],"set":{"type":"ball","center":[0,0],"radius":1}}
                """),
        });
        using LiveModel whole = model.Start(method), sliced = model.Start(method);
        var options = new SolveOptions { Tolerance = tolerance };
        Assert.Equal(expected, whole.Solver.Solve(options).Status);

        SolveStatus status = SolveStatus.Deadline;
        for (int slice = 0; slice < MostSlices && status == SolveStatus.Deadline; slice++)
            status = sliced.Solver.Solve(options with { Deadline = TimeSpan.Zero }).Status;
        Assert.Equal(expected, status);
    }
}
