namespace ViRealtime.Adapters.Models.Inequalities;

/// <summary>An affine variational inequality with its solver.</summary>
internal sealed class LiveVi(ViSolver solver, ViChanges format, Func<ViData> load)
    : LiveModel<ViChange>(format, solver, solver, load)
{
    public double[] CopyMultipliers() => solver.Multipliers.ToArray();

    public override Solution Capture(Summary summary) => new ViSolution(summary, solver.Solution.ToArray(), CopyMultipliers());
}
