namespace ViRealtime.Adapters.Models.Inequalities;

/// <summary>The point that a solve of a variational inequality returned, and its multipliers.</summary>
internal sealed class ViSolution(Summary summary, double[] x, double[] multipliers) : Solution(summary)
{
    public const string Multipliers = "multipliers";

    public override string? Warning => Result.Status switch
    {
        SolveStatus.Infeasible => "the problem has no solution: F points outwards all along a ray of the set",
        SolveStatus.Diverged or SolveStatus.Stalled =>
            "the problem may have no solution, may not suit the method, "
            + "or may not be solvable to this tolerance in double precision",
        SolveStatus.Deadline when Result.Error == double.MaxValue => "time ran out before the point's residual was measured",
        SolveStatus.Converged or SolveStatus.Deadline or SolveStatus.IterationLimit or SolveStatus.NotFinite => null,
    };

    internal override IReadOnlyList<Table> Tables =>
    [
        new Table("x", x.Length, new("index", i => i), new("x", i => x[i])) { IsList = true },
        .. multipliers.Length > 0 ? new Table[] { TableOf(multipliers) with { IsLeftOutOfCsv = true } } : [],
    ];

    internal override IEnumerable<Fact> Measures => [new("residual", Result.Error)];

    public static Table TableOf(double[] multipliers) =>
        new(Multipliers, multipliers.Length, new("row", i => i), new("multiplier", i => multipliers[i])) { IsList = true };
}
