using ViRealtime.Adapters.Json;
using ViRealtime.Adapters.Models;

namespace ViRealtime.Adapters.Inequalities;

/// <summary>An affine variational inequality with its solver, and the changes that it takes.</summary>
internal sealed class LiveVi(ViSolver solver, ViData gate) : LiveModel<ViChange>(solver, solver, gate)
{
    private readonly int _size = gate.Set.Dimension;

    public override Solution Capture(Summary summary) => new ViSolution(summary, solver.Solution.ToArray());

    protected override void ReadChange(JsonObject change, List<ViChange> changes)
    {
        int index = change.OptionalWhole("index", 0, _size - 1) ?? throw change.Missing("index");
        if (change.OptionalNumber("offset") is { } offset)
            changes.Add(ViChange.Offset(index, offset));
        if (change.OptionalNumber("lower", whenNull: double.NegativeInfinity) is { } lower)
            changes.Add(ViChange.Lower(index, lower));
        if (change.OptionalNumber("upper", whenNull: double.PositiveInfinity) is { } upper)
            changes.Add(ViChange.Upper(index, upper));
    }

    private sealed class ViSolution(Summary summary, double[] x) : Solution(summary)
    {
        public override string? Warning => Summary.Result.Status switch
        {
            SolveStatus.Infeasible => "the problem has no solution: F points outwards all along a ray of the set",
            SolveStatus.Diverged or SolveStatus.Stalled =>
                "the problem may have no solution, may not suit the method, or may not be solvable to this tolerance in double precision",
            _ => null,
        };

        public override IReadOnlyList<Table> Tables => [new Table("x", x.Length, new("index", i => i), new("x", i => x[i])) { IsList = true }];

        public override IEnumerable<Fact> Measures => [new("residual", Summary.Result.Error)];
    }
}
